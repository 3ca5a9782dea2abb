/* Linked into every test, so that the library meets the user's way of writing numbers as it does in an application. */
#include <locale.h>

__attribute__((constructor)) static void adopt_locale(void) {
    setlocale(LC_NUMERIC, "");
}

/* What the prototype's calls on its assembly share. */
#ifndef VD_PROTOTYPE_ASSEMBLY_H
#define VD_PROTOTYPE_ASSEMBLY_H

#include <vdes/assembly.h>

#include "prototype/prototype.h"

vdes_status vd_assembly_check_instance(const vd_assembly *assembly, uint32_t instance, vdes_error *error);

#endif

#include "painter.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    KEPT_FOR = 8, /* Drawings, after a mesh was last used. */
    DOT = 2       /* Pixels to one dot of a letter. */
};

typedef struct painted_mesh {
    vdes_mesh *mesh;
    GLuint lists; /* The faces', and then the whole. */
    GLuint face_count;
    unsigned last_used;
} painted_mesh;

SDL_Window *painter_open_window(const char *title, int width, int height, uint32_t flags) {
    SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    SDL_Window *window = NULL;
    if (SDL_Init(SDL_INIT_VIDEO) == 0 && SDL_GL_SetAttribute(SDL_GL_DEPTH_SIZE, 24) == 0)
        window = SDL_CreateWindow(title, SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED, width, height,
                                  SDL_WINDOW_OPENGL | flags);
    if (window && SDL_GL_CreateContext(window)) return window;
    fprintf(stderr, "There is no OpenGL window: %s\n", SDL_GetError());
    return NULL;
}

static void list_triangle(const double *vertices, const uint32_t corners[3]) {
    const double *a = vertices + 3 * corners[0];
    const double *b = vertices + 3 * corners[1];
    const double *c = vertices + 3 * corners[2];
    double normal[3];
    for (int i = 0, j = 1, k = 2; i < 3; j = k, k = i++)
        normal[i] = (b[j] - a[j]) * (c[k] - a[k]) - (b[k] - a[k]) * (c[j] - a[j]);
    double length = fmax(hypot(hypot(normal[0], normal[1]), normal[2]), 1e-300);
    glNormal3d(normal[0] / length, normal[1] / length, normal[2] / length);
    glVertex3dv(a);
    glVertex3dv(b);
    glVertex3dv(c);
}

static void list_faces(const vdes_mesh *mesh, GLuint list, uint32_t face) {
    vdes_mesh_info info = {.struct_size = sizeof info};
    vdes_mesh_get_info(mesh, &info, NULL);
    glNewList(list, GL_COMPILE);
    glBegin(GL_TRIANGLES);
    for (uint32_t i = 0; i < info.triangle_count; i++)
        if (face == VDES_NO_INDEX || vdes_mesh_triangle_faces(mesh)[i] == face)
            list_triangle(vdes_mesh_vertices(mesh), vdes_mesh_triangles(mesh) + 3 * i);
    glEnd();
    glEndList();
}

static painted_mesh *find_mesh(painter *p, const vdes_mesh *mesh) {
    for (size_t i = 0; i < p->count; i++)
        if (p->meshes[i].mesh == mesh) return &p->meshes[i];
    painted_mesh *more = realloc(p->meshes, (p->count + 1) * sizeof *more);
    if (!more) return NULL;
    vdes_mesh_info info = {.struct_size = sizeof info};
    vdes_mesh_get_info(mesh, &info, NULL);
    p->meshes = more;
    more[p->count] =
        (painted_mesh){vdes_mesh_retain(mesh), glGenLists((GLsizei)info.face_count + 1), info.face_count, 0};
    list_faces(mesh, more[p->count].lists + info.face_count, VDES_NO_INDEX);
    return &more[p->count++];
}

static void drop_unused(painter *p, unsigned age) {
    for (size_t i = p->count; i-- > 0;) {
        if (p->clock - p->meshes[i].last_used < age) continue;
        glDeleteLists(p->meshes[i].lists, (GLsizei)p->meshes[i].face_count + 1);
        vdes_mesh_release(p->meshes[i].mesh);
        p->meshes[i] = p->meshes[--p->count];
    }
}

void painter_free(painter *p) {
    glFinish(); /* Mesa's software renderer can deadlock where it is shut down with a frame still queued. */
    drop_unused(p, 0);
    free(p->meshes);
}

static void draw_mesh(painter *p, const vdes_draw_item *item) {
    painted_mesh *painted = find_mesh(p, item->mesh);
    if (!painted) return;
    painted->last_used = p->clock;
    bool is_whole = item->face == VDES_NO_INDEX;
    if (!is_whole) list_faces(item->mesh, painted->lists + item->face, item->face);
    const double *q = item->pose.rotation;
    double sine = hypot(hypot(q[0], q[1]), q[2]);
    glPushMatrix();
    glTranslated(item->pose.position[0], item->pose.position[1], item->pose.position[2]);
    if (sine > 1e-4) glRotated(atan2(sine, q[3]) * 360 / M_PI, q[0] / sine, q[1] / sine, q[2] / sine);
    glDepthMask(item->colour[3] == 1);
    glPolygonOffset(is_whole ? 1 : 0, is_whole ? 1 : 0);
    glCallList(painted->lists + (is_whole ? painted->face_count : item->face));
    glPopMatrix();
}

/* Five rows of three dots, one octal digit to a row. */
static unsigned glyph_of(char c) {
    static const char letters[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.,:;-_|/\"()>=?";
    static const unsigned short glyphs[] = {
        075557, 026227, 061247, 061216, 055711, 074616, 034757, 071222, 075757, 075716, 025755, 065656, 034443,
        065556, 074647, 074644, 034553, 055755, 072227, 011152, 055655, 044447, 057755, 065555, 025552, 065644,
        025563, 065655, 034216, 072222, 055557, 055552, 055775, 055255, 055222, 071247, 000002, 000024, 002020,
        002024, 000700, 000007, 022222, 011244, 055000, 012221, 042224, 042124, 007070, 061202};
    const char *found = strchr(letters, SDL_toupper((unsigned char)c));
    return found ? glyphs[found - letters] : 0;
}

static void draw_text(double x, double y, const char *text) {
    glBegin(GL_QUADS);
    for (int column = 0; text[column]; column++)
        for (int dot = 0; dot < 15; dot++) {
            int across = DOT * (4 * column + 2 - dot % 3);
            int up = DOT * (dot / 3);
            for (int i = 0; glyph_of(text[column]) >> dot & 1 && i < 4; i++)
                glVertex2d(x + across + (i == 1 || i == 2 ? DOT : 0), y + up + (i >= 2 ? DOT : 0));
        }
    glEnd();
}

static void draw_label(const vdes_draw_item *item, const vdes_view *view, const GLint viewport[4]) {
    double at[4] = {item->pose.position[0], item->pose.position[1], item->pose.position[2], 1};
    for (int stage = 0; stage < 2; stage++) {
        double moved[4] = {0, 0, 0, 0};
        for (int i = 0; i < 16; i++) moved[i % 4] += (stage ? view->projection : view->view)[i] * at[i / 4];
        memcpy(at, moved, sizeof at);
    }
    glColor4dv(item->colour);
    if (at[3] > 0)
        draw_text(round((at[0] / at[3] + 1) * viewport[2] / 2) + 10, round((at[1] / at[3] + 1) * viewport[3] / 2) + 6,
                  item->text);
}

static void set_scene(const vdes_view *view, const GLint viewport[4]) {
    static const GLenum wanted[] = {GL_SCISSOR_TEST, GL_BLEND,     GL_LIGHT0,       GL_COLOR_MATERIAL,
                                    GL_CULL_FACE,    GL_NORMALIZE, GL_POINT_SMOOTH, GL_POLYGON_OFFSET_FILL};
    for (size_t i = 0; i < sizeof wanted / sizeof *wanted; i++) glEnable(wanted[i]);
    glScissor(viewport[0], viewport[1], viewport[2], viewport[3]);
    glDepthMask(GL_TRUE);
    glDepthFunc(GL_LEQUAL);
    glClearColor(0.11F, 0.13F, 0.17F, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
    glPointSize(11);
    glLineWidth(2);
    glMatrixMode(GL_PROJECTION);
    glLoadMatrixd(view->projection);
    glMatrixMode(GL_MODELVIEW);
    glLoadIdentity();
    glLightfv(GL_LIGHT0, GL_POSITION, (const GLfloat[]){-0.35F, 0.6F, 0.72F, 0});
    glLightfv(GL_LIGHT0, GL_DIFFUSE, (const GLfloat[]){0.75F, 0.75F, 0.75F, 1});
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (const GLfloat[]){0.35F, 0.35F, 0.35F, 1});
    glLoadMatrixd(view->view);
}

static const vdes_draw_item *item_at(const vdes_frame *frame, uint32_t index) {
    return (const vdes_draw_item *)((const char *)frame->items + (size_t)index * frame->item_stride);
}

void painter_draw(painter *p, const vdes_frame *frame, const vdes_view *view, const char *const *lines) {
    GLint viewport[4];
    glGetIntegerv(GL_VIEWPORT, viewport);
    p->clock++;
    set_scene(view, viewport);
    for (uint32_t i = 0; i < frame->item_count; i++) {
        const vdes_draw_item *item = item_at(frame, i);
        void (*turn)(GLenum) = item->mesh ? glEnable : glDisable;
        turn(GL_DEPTH_TEST);
        turn(GL_LIGHTING);
        glColor4dv(item->colour);
        if (item->mesh) draw_mesh(p, item);
        if (item->kind != VDES_DRAW_LINE && item->kind != VDES_DRAW_POINT) continue;
        glBegin(item->kind == VDES_DRAW_LINE ? GL_LINES : GL_POINTS);
        glVertex3dv(item->pose.position);
        if (item->kind == VDES_DRAW_LINE) glVertex3dv(item->end);
        glEnd();
    }
    glDisable(GL_DEPTH_TEST);
    glDisable(GL_LIGHTING);
    glLoadIdentity();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glOrtho(0, viewport[2], 0, viewport[3], -1, 1);
    for (uint32_t i = 0; i < frame->item_count; i++)
        if (item_at(frame, i)->kind == VDES_DRAW_LABEL) draw_label(item_at(frame, i), view, viewport);
    glColor4d(0.9, 0.92, 0.95, 1);
    for (int i = 0; lines[i]; i++) draw_text(12, 12 + 9 * DOT * i, lines[i]);
    drop_unused(p, KEPT_FOR);
}

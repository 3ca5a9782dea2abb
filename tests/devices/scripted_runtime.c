/* An OpenXR runtime for the real loader. Its right hand grabs what is in the middle of the product, presses it down,
 * and lifts it; then the headset is lost with the trigger still down. It prints each pulse and what each eye is sent.
 */
#include <GL/glx.h>
#include <stdio.h>
#include <string.h>

#define XR_USE_PLATFORM_XLIB
#define XR_USE_GRAPHICS_API_OPENGL
#include <openxr/openxr.h>
#include <openxr/openxr_platform.h>

/* A runtime takes each argument that the standard gives it, used or not. */
#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters, readability-non-const-parameter) */

enum {
    SIDE = 128,
    MOST_PATHS = 32
};

/* Metres above the start, for each frame. The trigger is down from the second. */
static const float heights[] = {0, 0, -0.05F, 0.05F, 0.8F};

/* A handle is the address of one of these. */
typedef struct thing {
    XrPath path;
    GLuint texture;
} thing;

static thing things[32];
static size_t thing_count, state_count, frame_count;
static char paths[MOST_PATHS][XR_MAX_PATH_LENGTH];
static XrSession the_session;

static void *make_thing(XrPath path) {
    things[thing_count].path = path;
    return &things[thing_count++];
}

static int is_right_hand(XrPath path) {
    return path && strcmp(paths[path - 1], "/user/hand/right") == 0;
}

static XrResult succeed(void) {
    return XR_SUCCESS;
}

static XrResult list_extensions(const char *layer, uint32_t room, uint32_t *count, XrExtensionProperties *list) {
    *count = 1;
    if (room) snprintf(list->extensionName, sizeof list->extensionName, XR_KHR_OPENGL_ENABLE_EXTENSION_NAME);
    return XR_SUCCESS;
}

static XrResult create_instance(const XrInstanceCreateInfo *info, XrInstance *instance) {
    *instance = make_thing(0);
    return XR_SUCCESS;
}

/* For action sets, actions and reference spaces. */
static XrResult create_thing(void *parent, const void *info, void **made) {
    *made = make_thing(0);
    return XR_SUCCESS;
}

static XrResult get_system(XrInstance instance, const XrSystemGetInfo *info, XrSystemId *system) {
    *system = 1;
    return XR_SUCCESS;
}

static XrResult create_session(XrInstance instance, const XrSessionCreateInfo *info, XrSession *session) {
    const XrGraphicsBindingOpenGLXlibKHR *binding = info->next;
    if (!binding || !binding->glxFBConfig || binding->glxContext != glXGetCurrentContext())
        return XR_ERROR_GRAPHICS_DEVICE_INVALID;
    *session = the_session = make_thing(0);
    return XR_SUCCESS;
}

static XrResult string_to_path(XrInstance instance, const char *text, XrPath *path) {
    for (*path = 1; *path < MOST_PATHS && paths[*path - 1][0] && strcmp(paths[*path - 1], text) != 0;) ++*path;
    snprintf(paths[*path - 1], sizeof *paths, "%s", text);
    return XR_SUCCESS;
}

static XrResult create_action_space(XrSession session, const XrActionSpaceCreateInfo *info, XrSpace *space) {
    *space = make_thing(info->subactionPath);
    return XR_SUCCESS;
}

static XrResult list_views(XrInstance instance, XrSystemId system, XrViewConfigurationType type, uint32_t room,
                           uint32_t *count, XrViewConfigurationView *views) {
    for (*count = 0; *count < room && *count < 2; ++*count)
        views[*count].recommendedImageRectWidth = views[*count].recommendedImageRectHeight = SIDE;
    return XR_SUCCESS;
}

static XrResult create_swapchain(XrSession session, const XrSwapchainCreateInfo *info, XrSwapchain *swapchain) {
    thing *made = make_thing(0);
    glGenTextures(1, &made->texture);
    glBindTexture(GL_TEXTURE_2D, made->texture);
    glTexImage2D(GL_TEXTURE_2D, 0, (GLint)info->format, SIDE, SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    *swapchain = (XrSwapchain)made;
    return XR_SUCCESS;
}

static XrResult list_images(XrSwapchain swapchain, uint32_t room, uint32_t *count, XrSwapchainImageOpenGLKHR *images) {
    *count = 1;
    if (room) images->image = ((const thing *)swapchain)->texture;
    return XR_SUCCESS;
}

static XrResult acquire_image(XrSwapchain swapchain, const XrSwapchainImageAcquireInfo *info, uint32_t *index) {
    *index = 0;
    return XR_SUCCESS;
}

static XrResult poll_event(XrInstance instance, XrEventDataBuffer *event) {
    static const XrSessionState states[] = {XR_SESSION_STATE_IDLE,         XR_SESSION_STATE_READY,
                                            XR_SESSION_STATE_SYNCHRONIZED, XR_SESSION_STATE_VISIBLE,
                                            XR_SESSION_STATE_FOCUSED,      XR_SESSION_STATE_LOSS_PENDING};
    if (state_count == (frame_count < sizeof heights / sizeof *heights ? 5 : 6)) return XR_EVENT_UNAVAILABLE;
    XrEventDataSessionStateChanged change = {XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED, NULL, the_session,
                                             states[state_count++], 1};
    memcpy(event, &change, sizeof change);
    return XR_SUCCESS;
}

static XrResult wait_frame(XrSession session, const XrFrameWaitInfo *info, XrFrameState *state) {
    state->predictedDisplayPeriod = 11000000;
    state->predictedDisplayTime = (XrTime)(frame_count + 1) * state->predictedDisplayPeriod;
    state->shouldRender = XR_TRUE;
    return XR_SUCCESS;
}

static XrResult get_boolean(XrSession session, const XrActionStateGetInfo *info, XrActionStateBoolean *state) {
    state->isActive = XR_TRUE;
    state->currentState = is_right_hand(info->subactionPath) && frame_count > 0;
    return XR_SUCCESS;
}

/* The left controller is not tracked. */
static XrResult locate_space(XrSpace space, XrSpace base, XrTime time, XrSpaceLocation *location) {
    XrPath path = ((const thing *)space)->path;
    XrSpaceLocationFlags valid = XR_SPACE_LOCATION_POSITION_VALID_BIT | XR_SPACE_LOCATION_ORIENTATION_VALID_BIT;
    location->locationFlags = !path || is_right_hand(path) ? valid : 0;
    location->pose = (XrPosef){.orientation.w = 1};
    if (path) location->pose.position = (XrVector3f){0, -0.3F + heights[frame_count], -0.55F};
    return XR_SUCCESS;
}

static XrResult locate_views(XrSession session, const XrViewLocateInfo *info, XrViewState *state, uint32_t room,
                             uint32_t *count, XrView *views) {
    state->viewStateFlags = XR_VIEW_STATE_ORIENTATION_VALID_BIT | XR_VIEW_STATE_POSITION_VALID_BIT;
    for (*count = 0; *count < room && *count < 2; ++*count) {
        views[*count].pose = (XrPosef){{0, 0, 0, 1}, {*count ? 0.032F : -0.032F, 0, 0}};
        views[*count].fov = (XrFovf){-0.8F, 0.8F, 0.6F, -1.0F};
    }
    return XR_SUCCESS;
}

static XrResult end_frame(XrSession session, const XrFrameEndInfo *info) {
    static uint32_t pixels[SIDE * SIDE];
    if (info->layerCount != 1) return XR_ERROR_LAYER_INVALID;
    const XrCompositionLayerProjection *layer = (const XrCompositionLayerProjection *)info->layers[0];
    for (uint32_t eye = 0; frame_count == 0 && eye < layer->viewCount; eye++) {
        glBindTexture(GL_TEXTURE_2D, ((const thing *)layer->views[eye].subImage.swapchain)->texture);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        long count = 0;
        long sum = 0;
        for (int i = 0; i < SIDE * SIDE; i++) {
            count += pixels[i] != pixels[SIDE * SIDE - 1];
            sum += pixels[i] != pixels[SIDE * SIDE - 1] ? i % SIDE : 0;
        }
        printf("eye %u: %ld pixels about column %ld\n", eye, count, count ? sum / count : 0);
    }
    frame_count++;
    return XR_SUCCESS;
}

static XrResult vibrate(XrSession session, const XrHapticActionInfo *info, const XrHapticVibration *pulse) {
    printf("pulse of %d%% on %s\n", (int)(100 * pulse->amplitude + 0.5F), paths[info->subactionPath - 1]);
    return XR_SUCCESS;
}

static XrResult find_function(XrInstance instance, const char *name, PFN_xrVoidFunction *function) {
#define ROW(name, function)                                                                                            \
    { name " ", (PFN_xrVoidFunction)(function) }
    static const struct {
        const char *names;
        PFN_xrVoidFunction function;
    } rows[] = {ROW("xrGetInstanceProcAddr", find_function),
                ROW("xrEnumerateInstanceExtensionProperties", list_extensions),
                ROW("xrCreateInstance", create_instance),
                ROW("xrCreateActionSet xrCreateAction xrCreateReferenceSpace", create_thing),
                ROW("xrGetSystem", get_system),
                ROW("xrCreateSession", create_session),
                ROW("xrStringToPath", string_to_path),
                ROW("xrCreateActionSpace", create_action_space),
                ROW("xrEnumerateViewConfigurationViews", list_views),
                ROW("xrCreateSwapchain", create_swapchain),
                ROW("xrEnumerateSwapchainImages", list_images),
                ROW("xrAcquireSwapchainImage", acquire_image),
                ROW("xrPollEvent", poll_event),
                ROW("xrWaitFrame", wait_frame),
                ROW("xrGetActionStateBoolean", get_boolean),
                ROW("xrLocateSpace", locate_space),
                ROW("xrLocateViews", locate_views),
                ROW("xrEndFrame", end_frame),
                ROW("xrApplyHapticFeedback", vibrate),
                ROW("xrDestroyInstance xrGetOpenGLGraphicsRequirementsKHR xrSuggestInteractionProfileBindings "
                    "xrAttachSessionActionSets xrBeginSession xrBeginFrame xrSyncActions xrWaitSwapchainImage "
                    "xrReleaseSwapchainImage",
                    succeed)};
    char word[128];
    snprintf(word, sizeof word, "%s ", name);
    *function = NULL;
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
        if (strstr(rows[i].names, word)) *function = rows[i].function;
    return *function ? XR_SUCCESS : XR_ERROR_FUNCTION_UNSUPPORTED;
}

/* The loader's request, which the installed headers do not declare. */
typedef struct runtime_request {
    uint32_t type, version;
    size_t size;
    uint32_t interface_version;
    XrVersion api_version;
    PFN_xrGetInstanceProcAddr find;
} runtime_request;

XrResult xrNegotiateLoaderRuntimeInterface(const void *loader, runtime_request *request);
XrResult xrNegotiateLoaderRuntimeInterface(const void *loader, runtime_request *request) {
    request->interface_version = 1;
    request->api_version = XR_CURRENT_API_VERSION;
    request->find = find_function;
    return XR_SUCCESS;
}
/* NOLINTEND(misc-unused-parameters, readability-non-const-parameter) */

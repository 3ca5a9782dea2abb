/* A headset and its two controllers through OpenXR, with OpenGL on X11. The product stands at arm's length; a trigger
 * grabs, and force comes back as vibration. Commands are typed in the terminal. */
#include "painter.h"

#include <GL/glx.h>
#include <stdio.h>
#include <string.h>

#define XR_USE_PLATFORM_XLIB
#define XR_USE_GRAPHICS_API_OPENGL
#include <openxr/openxr.h>
#include <openxr/openxr_platform.h>

/* In metres: the product's size, and how far it stands ahead of and below where the head starts. */
#define SHOWN_SIZE 0.8
#define AHEAD 0.55
#define BELOW 0.3

enum {
    MOST_IMAGES = 8,
    PULSE_NANOSECONDS = 30000000
};

typedef struct eye {
    XrSwapchain swapchain;
    XrSwapchainImageOpenGLKHR images[MOST_IMAGES];
    XrExtent2Di size;
    GLuint depth;
} eye;

typedef struct headset {
    host host;
    painter painter;
    char fault[128]; /* Empty while all is well. */
    XrInstance instance;
    XrSystemId system;
    XrSession session;
    XrSpace room, head, hands[2];
    XrActionSet actions;
    XrAction aim, select, vibration;
    XrPath hand_paths[2];
    eye eyes[2];
    GLuint framebuffer;
    bool is_running, is_in_frame, has_ended;
    XrFrameState timing;
    vdes_pose room_pose; /* In the model's frame. */
    double metre;        /* In the model's unit. */
} headset;

/* Makes a call unless one has failed, and notes the first that does. */
#define CALL(h, function, ...) (!(h)->fault[0] && note(h, function(__VA_ARGS__), #function))

static bool note(headset *h, XrResult result, const char *function) {
    if (XR_FAILED(result)) snprintf(h->fault, sizeof h->fault, "%s gave error %d", function, result);
    return XR_SUCCEEDED(result);
}

static XrPath path_of(headset *h, const char *start, const char *end) {
    char text[XR_MAX_PATH_LENGTH];
    XrPath path = XR_NULL_PATH;
    snprintf(text, sizeof text, "%s%s", start, end);
    return CALL(h, xrStringToPath, h->instance, text, &path) ? path : XR_NULL_PATH;
}

static const XrPosef rest = {.orientation.w = 1};

static bool start_session(headset *h) {
    const char *extension = XR_KHR_OPENGL_ENABLE_EXTENSION_NAME;
    XrInstanceCreateInfo instance = {XR_TYPE_INSTANCE_CREATE_INFO,
                                     .applicationInfo = {"vdes headset", .apiVersion = XR_MAKE_VERSION(1, 0, 0)},
                                     .enabledExtensionCount = 1, .enabledExtensionNames = &extension};
    XrSystemGetInfo system = {XR_TYPE_SYSTEM_GET_INFO, .formFactor = XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY};
    XrGraphicsRequirementsOpenGLKHR needs = {.type = XR_TYPE_GRAPHICS_REQUIREMENTS_OPENGL_KHR};
    PFN_xrVoidFunction found = NULL;
    if (!CALL(h, xrCreateInstance, &instance, &h->instance) ||
        !CALL(h, xrGetSystem, h->instance, &system, &h->system) ||
        !CALL(h, xrGetInstanceProcAddr, h->instance, "xrGetOpenGLGraphicsRequirementsKHR", &found))
        return false;
    PFN_xrGetOpenGLGraphicsRequirementsKHR get_requirements = (PFN_xrGetOpenGLGraphicsRequirementsKHR)found;
    XrGraphicsBindingOpenGLXlibKHR binding = {
        XR_TYPE_GRAPHICS_BINDING_OPENGL_XLIB_KHR, .xDisplay = glXGetCurrentDisplay(),
        .glxDrawable = glXGetCurrentDrawable(), .glxContext = glXGetCurrentContext()};
    int wanted[] = {GLX_FBCONFIG_ID, 0, None};
    int number = 0;
    glXQueryContext(binding.xDisplay, binding.glxContext, GLX_FBCONFIG_ID, &wanted[1]);
    GLXFBConfig *configurations = glXChooseFBConfig(binding.xDisplay, DefaultScreen(binding.xDisplay), wanted, &number);
    if (configurations) {
        binding.glxFBConfig = configurations[0];
        glXGetFBConfigAttrib(binding.xDisplay, binding.glxFBConfig, GLX_VISUAL_ID, &number);
        binding.visualid = (uint32_t)number;
        XFree(configurations);
    }
    XrSessionCreateInfo session = {XR_TYPE_SESSION_CREATE_INFO, &binding, .systemId = h->system};
    XrReferenceSpaceCreateInfo room = {XR_TYPE_REFERENCE_SPACE_CREATE_INFO, NULL, XR_REFERENCE_SPACE_TYPE_LOCAL, rest};
    XrReferenceSpaceCreateInfo head = {XR_TYPE_REFERENCE_SPACE_CREATE_INFO, NULL, XR_REFERENCE_SPACE_TYPE_VIEW, rest};
    return CALL(h, get_requirements, h->instance, h->system, &needs) &&
           CALL(h, xrCreateSession, h->instance, &session, &h->session) &&
           CALL(h, xrCreateReferenceSpace, h->session, &room, &h->room) &&
           CALL(h, xrCreateReferenceSpace, h->session, &head, &h->head);
}

/* Runtimes map the simple controller onto whatever is in the hand. */
static bool bind_controllers(headset *h) {
    static const char *const hands[] = {"/user/hand/right", "/user/hand/left"};
    const struct {
        XrAction *action;
        XrActionType type;
        const char *name, *input;
    } rows[] = {{&h->aim, XR_ACTION_TYPE_POSE_INPUT, "aim", "/input/aim/pose"},
                {&h->select, XR_ACTION_TYPE_BOOLEAN_INPUT, "grab", "/input/select/click"},
                {&h->vibration, XR_ACTION_TYPE_VIBRATION_OUTPUT, "force", "/output/haptic"}};
    XrActionSetCreateInfo set = {XR_TYPE_ACTION_SET_CREATE_INFO, NULL, "work", "Work", 0};
    XrActionSuggestedBinding bindings[6];
    if (!CALL(h, xrCreateActionSet, h->instance, &set, &h->actions)) return false;
    for (int hand = 0; hand < 2; hand++) h->hand_paths[hand] = path_of(h, hands[hand], "");
    for (int i = 0; i < 3; i++) {
        XrActionCreateInfo action = {XR_TYPE_ACTION_CREATE_INFO, .actionType = rows[i].type, .countSubactionPaths = 2,
                                     .subactionPaths = h->hand_paths};
        snprintf(action.actionName, sizeof action.actionName, "%s", rows[i].name);
        snprintf(action.localizedActionName, sizeof action.localizedActionName, "%s", rows[i].name);
        if (!CALL(h, xrCreateAction, h->actions, &action, rows[i].action)) return false;
        for (int hand = 0; hand < 2; hand++)
            bindings[2 * i + hand] =
                (XrActionSuggestedBinding){*rows[i].action, path_of(h, hands[hand], rows[i].input)};
    }
    for (int hand = 0; hand < 2; hand++) {
        XrActionSpaceCreateInfo space = {XR_TYPE_ACTION_SPACE_CREATE_INFO, NULL, h->aim, h->hand_paths[hand], rest};
        if (!CALL(h, xrCreateActionSpace, h->session, &space, &h->hands[hand])) return false;
    }
    XrInteractionProfileSuggestedBinding profile = {XR_TYPE_INTERACTION_PROFILE_SUGGESTED_BINDING, NULL,
                                                    path_of(h, "/interaction_profiles/khr/simple_controller", ""), 6,
                                                    bindings};
    XrSessionActionSetsAttachInfo attach = {XR_TYPE_SESSION_ACTION_SETS_ATTACH_INFO, NULL, 1, &h->actions};
    return CALL(h, xrSuggestInteractionProfileBindings, h->instance, &profile) &&
           CALL(h, xrAttachSessionActionSets, h->session, &attach);
}

static bool make_swapchains(headset *h) {
    XrViewConfigurationView views[2] = {{.type = XR_TYPE_VIEW_CONFIGURATION_VIEW},
                                        {.type = XR_TYPE_VIEW_CONFIGURATION_VIEW}};
    uint32_t count;
    if (!CALL(h, xrEnumerateViewConfigurationViews, h->instance, h->system, XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO,
              2, &count, views))
        return false;
    glGenFramebuffers(1, &h->framebuffer);
    for (int side = 0; side < 2; side++) {
        eye *e = &h->eyes[side];
        uint32_t width = views[side].recommendedImageRectWidth;
        uint32_t height = views[side].recommendedImageRectHeight;
        XrSwapchainCreateInfo swapchain = {XR_TYPE_SWAPCHAIN_CREATE_INFO,
                                           NULL,
                                           0,
                                           XR_SWAPCHAIN_USAGE_COLOR_ATTACHMENT_BIT,
                                           GL_SRGB8_ALPHA8,
                                           1,
                                           width,
                                           height,
                                           1,
                                           1,
                                           1};
        for (int i = 0; i < MOST_IMAGES; i++) e->images[i].type = XR_TYPE_SWAPCHAIN_IMAGE_OPENGL_KHR;
        if (!CALL(h, xrCreateSwapchain, h->session, &swapchain, &e->swapchain) ||
            !CALL(h, xrEnumerateSwapchainImages, e->swapchain, MOST_IMAGES, &count,
                  (XrSwapchainImageBaseHeader *)e->images))
            return false;
        e->size = (XrExtent2Di){(int32_t)width, (int32_t)height};
        glGenRenderbuffers(1, &e->depth);
        glBindRenderbuffer(GL_RENDERBUFFER, e->depth);
        glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, e->size.width, e->size.height);
    }
    return true;
}

static void follow_state(headset *h) {
    XrEventDataBuffer event = {.type = XR_TYPE_EVENT_DATA_BUFFER};
    for (; !h->fault[0] && xrPollEvent(h->instance, &event) == XR_SUCCESS;
         event = (XrEventDataBuffer){.type = XR_TYPE_EVENT_DATA_BUFFER}) {
        XrEventDataSessionStateChanged change = {.state = XR_SESSION_STATE_UNKNOWN};
        if (event.type == XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED) memcpy(&change, &event, sizeof change);
        XrSessionBeginInfo begin = {XR_TYPE_SESSION_BEGIN_INFO, NULL, XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO};
        if (change.state == XR_SESSION_STATE_READY) h->is_running = CALL(h, xrBeginSession, h->session, &begin);
        if (change.state == XR_SESSION_STATE_STOPPING) h->is_running = !CALL(h, xrEndSession, h->session);
        h->has_ended |= change.state == XR_SESSION_STATE_EXITING;
        if (change.state == XR_SESSION_STATE_LOSS_PENDING || event.type == XR_TYPE_EVENT_DATA_INSTANCE_LOSS_PENDING)
            snprintf(h->fault, sizeof h->fault, "it is unplugged, or its runtime has stopped");
    }
}

static vdes_pose in_model(const headset *h, XrPosef pose) {
    XrVector3f p = pose.position;
    XrQuaternionf q = pose.orientation;
    vdes_pose placed;
    vdes_pose_compose(&h->room_pose,
                      &(vdes_pose){{p.x * h->metre, p.y * h->metre, p.z * h->metre}, {q.x, q.y, q.z, q.w}}, &placed);
    return placed;
}

static void locate(headset *h, XrSpace space, uint32_t tracker, vdes_input *input) {
    const XrSpaceLocationFlags valid = XR_SPACE_LOCATION_POSITION_VALID_BIT | XR_SPACE_LOCATION_ORIENTATION_VALID_BIT;
    XrSpaceLocation place = {.type = XR_TYPE_SPACE_LOCATION};
    if (!CALL(h, xrLocateSpace, space, h->room, h->timing.predictedDisplayTime, &place) ||
        (place.locationFlags & valid) != valid)
        return;
    input->tracked |= 1U << tracker;
    input->poses[tracker] = in_model(h, place.pose);
}

static vdes_status read_headset(void *user, vdes_input *input, vdes_error *error) {
    headset *h = user;
    follow_state(h);
    h->timing = (XrFrameState){.type = XR_TYPE_FRAME_STATE};
    XrActionsSyncInfo sync = {XR_TYPE_ACTIONS_SYNC_INFO, NULL, 1, &(XrActiveActionSet){h->actions, XR_NULL_PATH}};
    h->is_in_frame = h->is_running && CALL(h, xrWaitFrame, h->session, NULL, &h->timing) &&
                     CALL(h, xrBeginFrame, h->session, NULL) && CALL(h, xrSyncActions, h->session, &sync);
    for (uint32_t hand = 0; h->is_in_frame && hand < 2; hand++) {
        XrActionStateGetInfo get = {XR_TYPE_ACTION_STATE_GET_INFO, NULL, h->select, h->hand_paths[hand]};
        XrActionStateBoolean trigger = {.type = XR_TYPE_ACTION_STATE_BOOLEAN};
        if (CALL(h, xrGetActionStateBoolean, h->session, &get, &trigger) && trigger.isActive && trigger.currentState)
            input->buttons[hand] = VDES_BUTTON_GRAB;
        locate(h, h->hands[hand], hand, input);
    }
    if (h->is_in_frame) locate(h, h->head, VDES_TRACKER_HEAD, input);
    return h->fault[0] ? host_lose(error, h->fault) : VDES_OK;
}

static bool draw_eye(headset *h, const vdes_frame *frame, const eye *e, const XrView *seen) {
    XrFovf fov = seen->fov;
    vdes_display display = {.struct_size = sizeof display,
                            .near_distance = 0.03 * h->metre,
                            .angles = {fov.angleLeft, fov.angleRight, fov.angleDown, fov.angleUp}};
    vdes_pose pose = in_model(h, seen->pose);
    vdes_view view = {.struct_size = sizeof view};
    XrSwapchainImageWaitInfo wait = {XR_TYPE_SWAPCHAIN_IMAGE_WAIT_INFO, NULL, XR_INFINITE_DURATION};
    uint32_t image;
    if (vdes_display_get_view(&display, &pose, 0, &view, NULL) != VDES_OK ||
        !CALL(h, xrAcquireSwapchainImage, e->swapchain, NULL, &image) ||
        !CALL(h, xrWaitSwapchainImage, e->swapchain, &wait))
        return false;
    glBindFramebuffer(GL_FRAMEBUFFER, h->framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, e->images[image].image, 0);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, e->depth);
    glViewport(0, 0, e->size.width, e->size.height);
    painter_draw(&h->painter, frame, &view, (const char *const[]){NULL});
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    return CALL(h, xrReleaseSwapchainImage, e->swapchain, NULL);
}

static void submit(void *user, const vdes_frame *frame) {
    headset *h = user;
    if (!h->is_in_frame) return;
    XrTime time = h->timing.predictedDisplayTime;
    XrViewLocateInfo where = {XR_TYPE_VIEW_LOCATE_INFO, NULL, XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO, time, h->room};
    XrViewState state = {.type = XR_TYPE_VIEW_STATE};
    XrView views[2] = {{.type = XR_TYPE_VIEW}, {.type = XR_TYPE_VIEW}};
    XrCompositionLayerProjectionView pictures[2];
    uint32_t count;
    bool is_drawn = h->timing.shouldRender && CALL(h, xrLocateViews, h->session, &where, &state, 2, &count, views) &&
                    state.viewStateFlags & XR_VIEW_STATE_ORIENTATION_VALID_BIT;
    for (int side = 0; is_drawn && side < 2; side++) {
        const eye *e = &h->eyes[side];
        is_drawn = draw_eye(h, frame, e, &views[side]);
        pictures[side] = (XrCompositionLayerProjectionView){XR_TYPE_COMPOSITION_LAYER_PROJECTION_VIEW,
                                                            NULL,
                                                            views[side].pose,
                                                            views[side].fov,
                                                            {e->swapchain, {{0, 0}, e->size}, 0}};
    }
    XrCompositionLayerProjection layer = {XR_TYPE_COMPOSITION_LAYER_PROJECTION, NULL, 0, h->room, 2, pictures};
    const XrCompositionLayerBaseHeader *layers[] = {(const XrCompositionLayerBaseHeader *)&layer};
    XrFrameEndInfo end = {XR_TYPE_FRAME_END_INFO, NULL, time, XR_ENVIRONMENT_BLEND_MODE_OPAQUE, is_drawn, layers};
    h->is_in_frame = !CALL(h, xrEndFrame, h->session, &end);
}

static void pulse(headset *h, uint32_t hand, double strength) {
    if (!h->is_running || hand > VDES_TRACKER_LEFT || strength < 0.05) return;
    XrHapticActionInfo where = {XR_TYPE_HAPTIC_ACTION_INFO, NULL, h->vibration, h->hand_paths[hand]};
    XrHapticVibration buzz = {XR_TYPE_HAPTIC_VIBRATION, NULL, PULSE_NANOSECONDS, XR_FREQUENCY_UNSPECIFIED,
                              (float)strength};
    (void)CALL(h, xrApplyHapticFeedback, h->session, &where, (const XrHapticBaseHeader *)&buzz);
}

static void feel_force(void *user, const vdes_force *force) {
    pulse(user, force->hand, force->strength);
}

static void feel_cue(void *user, const vdes_cue *cue) {
    pulse(user, cue->hand, cue->kind == VDES_CUE_REFUSED ? 1 : 0.3);
}

int main(int count, char **arguments) {
    static headset h;
    host_open(&h.host, count, arguments);
    /* The room has y up and looks along -z; the model has z up. */
    vdes_frame frame = host_frame(&h.host);
    h.metre = frame_size(&frame) / SHOWN_SIZE;
    h.room_pose = turn_by(M_PI / 2, 0, 0);
    const double offset[3] = {0, -AHEAD, BELOW};
    for (int i = 0; i < 3; i++)
        h.room_pose.position[i] = (frame.bounds[0][i] + frame.bounds[1][i]) / 2 + offset[i] * h.metre;

    SDL_SetHint(SDL_HINT_VIDEODRIVER, "x11");
    if (!painter_open_window("vdes headset", 64, 64, SDL_WINDOW_HIDDEN) || !glXGetCurrentContext())
        snprintf(h.fault, sizeof h.fault, "there is no OpenGL context on X11");
    else if (start_session(&h) && bind_controllers(&h))
        make_swapchains(&h);
    host_plug(&h.host,
              (vdes_device){sizeof(vdes_device), 0, "The headset", &h, read_headset, submit, feel_cue, feel_force});
    while (host_update(&h.host) && !h.has_ended)
        if (!h.is_running || h.fault[0]) host_sleep(20);
    painter_free(&h.painter);
    host_close(&h.host);
    if (h.instance) xrDestroyInstance(h.instance);
    SDL_Quit();
    return 0;
}

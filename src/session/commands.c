/* The commands, and what each does. */
#include "session/commands.h"

#include <string.h>

/* A turn by words is made in pieces, each of which a sweep takes the short way round. */
#define LONGEST_TURN 90.0
#define MOST_DEGREES 36000.0

const vd_term vd_way_terms[] = {{{"right", "右"}},
                                {{"left", "左"}},
                                {{"back|away", "后"}},
                                {{"forward|closer", "前"}},
                                {{"up", "上"}},
                                {{"down", "下"}},
                                {{0}}};
const vd_term vd_axis_terms[] = {{{"x", "x轴|横轴"}}, {{"y", "y轴|纵轴"}}, {{"z", "z轴|竖轴"}}, {{0}}};
const vd_term vd_mode_terms[] = {
    {{"modelling", "实体造型"}}, {{"assembling", "装配建模"}}, {{"planning", "装配规划"}}, {{0}}};

static const vd_shown *selected_body(const vdes_session *session) {
    return vd_find_body(session, session->now.stage.body);
}

static vdes_status change_mode(vdes_session *session, const vd_heard *heard, int mode) {
    (void)heard;
    vd_set_mode(session, mode);
    return VDES_OK;
}

static vdes_status start_planning(vdes_session *session, const vd_heard *heard, int waives) {
    (void)heard;
    return vd_enter_planning(session, waives);
}

static vdes_status select_part(vdes_session *session, const vd_heard *heard, int unused) {
    (void)unused;
    vd_stage *stage = &session->now.stage;
    if (heard->feature) {
        if (stage->mode != VDES_MODE_MODELLING) vd_set_mode(session, VDES_MODE_MODELLING);
        stage->body = heard->body->key;
        stage->feature = vd_record_id(heard->feature);
        stage->size = (vd_size){0};
        stage->rival = (vd_rival){0};
    } else {
        VD_TRY(vd_select(session, &(vd_pick){.body = heard->body, .face = VD_NONE}));
    }
    if (!stage->rival.body)
        vd_cue(session, VDES_CUE_REPLY, "Selected %s%s%s.", "已选择%s%s%s。", heard->body->leaf->name,
               heard->feature ? "." : "", heard->feature ? vd_record_name(heard->feature) : "");
    return VDES_OK;
}

static vdes_status make(vdes_session *session, const vd_heard *heard, int variant) {
    if (session->now.stage.mode != VDES_MODE_MODELLING) vd_set_mode(session, VDES_MODE_MODELLING);
    int shape = heard->choices[VD_SLOT_SHAPE];
    return variant == 0 ? vd_new_part(session, shape) : vd_new_feature(session, shape, variant < 0);
}

static vdes_status name_size(vdes_session *session, const vd_heard *heard, int unused) {
    (void)unused;
    VD_TRY(vd_choose_size(session, (vd_size_word)heard->choices[VD_SLOT_SIZE]));
    const vd_size *size = &session->now.stage.size;
    if (*vd_skip_pauses(heard->text) == '\0')
        vd_cue(session, VDES_CUE_REPLY, "The %s is %s.", "%s为%s。",
               vd_term_phrase(session, &vd_size_terms[size->word]).text, vd_spoken_value(size->word, size->value).text);
    return VDES_OK;
}

/* A number is read back as it grows, since a recogniser may mishear it. */
static vdes_status take_number(vdes_session *session, const vd_heard *heard, int is_done) {
    vd_numerals *numerals = &session->now.numerals;
    if (vd_has_slot(heard, VD_SLOT_SIZE)) VD_TRY(vd_choose_size(session, (vd_size_word)heard->choices[VD_SLOT_SIZE]));
    if (!session->now.stage.size.name.text[0]) return vd_set_size(session, 0);
    if (vd_has_slot(heard, VD_SLOT_NUMERALS)) *numerals = heard->numerals;
    vd_figures figures = vd_numerals_spell(numerals);
    double value = 0;
    if (is_done ? !vd_numerals_value(numerals, &value) : !figures.text[0])
        return vd_refuse(session, "That makes no number; say \"cancel\" to start again.",
                         "这不是一个数，请说“取消”后重来。");
    if (!is_done) {
        vd_cue(session, VDES_CUE_REPLY, "%s", "%s", figures.text);
        return VDES_OK;
    }
    numerals->count = 0;
    return vd_set_size(session, value);
}

static vdes_status assign(vdes_session *session, const vd_heard *heard, int unused) {
    (void)unused;
    const char *equals = strchr(heard->text, '=');
    size_t length = (size_t)(equals - heard->text);
    while (length > 0 && heard->text[length - 1] == ' ') length--;
    const char *value = equals + 1 + strspn(equals + 1, " ");
    VD_TRY(vd_begin_edits(session));
    char *name = vd_duplicate_text(session->context, heard->text, length);
    VD_TRY(vd_need(session, name));
    vdes_status status = vdes_prototype_assign(session->prototype, name, value, session->error);
    vd_cue(session, VDES_CUE_REPLY, "Set %s to %s.", "已将%s设为%s。", name, value);
    vd_free(session->context, name);
    return status == VDES_OK ? vd_show_edits(session) : status;
}

/* A part that has its instance's name keeps sharing it. */
static vdes_status rename_part(vdes_session *session, const vd_heard *heard, int unused) {
    (void)unused;
    const vd_leaf *leaf = selected_body(session)->leaf;
    const vd_record *part = vd_model_record(session->prototype->model, leaf->part_id);
    vd_cue(session, VDES_CUE_REPLY, "Renamed %s to %s.", "已将%s改名为%s。", leaf->name, heard->text);
    VD_TRY(vd_begin_edits(session));
    if (strcmp(vd_record_name(part), leaf->name) == 0)
        VD_TRY(vdes_prototype_rename(session->prototype, leaf->part_id, heard->text, session->error));
    if (leaf->instance) VD_TRY(vdes_prototype_rename(session->prototype, leaf->instance, heard->text, session->error));
    session->now.stage.body = vd_body_key(heard->text);
    return vd_show_edits(session);
}

/* A feature is held by its middle, and any other part by its own. */
static vdes_status grab_selected(vdes_session *session) {
    const vd_shown *body = selected_body(session);
    if (!body) return vd_refuse(session, "Select a part first.", "请先选择一个零件。");
    vd_pick pick = {.body = body, .face = VD_NONE, .point = vd_body_centre(session, body)};
    vd_pose pose;
    vd_box box;
    if (vd_feature_frame(body->leaf->part, session->now.stage.feature, &pose, &box))
        pick.point = vd_pose_apply(body->pose, vd_pose_apply(pose, vd_box_centre(box)));
    return vd_grab(session, &pick);
}

static vdes_status turn_held(vdes_session *session, vd_vec3 axis, double degrees) {
    if (fabs(degrees) > MOST_DEGREES) return vd_refuse(session, "That is too far.", "角度太大。");
    const vd_hold *hold = vd_own_hold(session);
    int count = (int)ceil(fabs(degrees) / LONGEST_TURN);
    for (int i = 0; i < count && (i == 0 || hold->blocker == VD_NONE); i++) {
        vd_screw turn = {vd_pose_apply(hold->motion, hold->point), axis, degrees / count * VD_PI / 180, {0, 0, 0}};
        VD_TRY(vd_move_by(session, vd_screw_at(&turn, 1)));
    }
    return VDES_OK;
}

static vdes_status move_held(vdes_session *session, const vd_heard *heard) {
    if (vd_has_slot(heard, VD_SLOT_AXIS))
        return turn_held(session, vd_axis(heard->choices[VD_SLOT_AXIS]), heard->number);
    int way = heard->choices[VD_SLOT_WAY];
    vd_pose motion = vd_pose_shift(heard->vector);
    if (vd_has_slot(heard, VD_SLOT_WAY))
        motion.position = vd_scale(vd_axis(way / 2), way % 2 ? -heard->number : heard->number);
    else if (!vd_has_slot(heard, VD_SLOT_VECTOR))
        VD_TRY(vd_find_pull(session, vd_own_hold(session), &motion));
    return vd_move_by(session, motion);
}

/* With an empty hand, the selected part is grabbed, moved and released. */
static vdes_status move(vdes_session *session, const vd_heard *heard, int unused) {
    (void)unused;
    if (vd_own_hold(session)->kind != VD_HOLD_NONE) return move_held(session, heard);
    size_t cue_count = session->cues.count;
    VD_TRY(grab_selected(session));
    session->cues.count = cue_count;
    VD_TRY(move_held(session, heard));
    if (session->now.stage.mode != VDES_MODE_PLANNING) session->cues.count = cue_count;
    return vd_release(session);
}

static vdes_status take_off(vdes_session *session, const vd_heard *heard, int unused) {
    if (selected_body(session)->is_off)
        return vd_refuse(session, "%s is off already.", "%s已经拆下。", selected_body(session)->leaf->name);
    return move(session, heard, unused);
}

static vdes_status list_parts(vdes_session *session) {
    for (size_t i = 0; i < session->bodies.count; i++) {
        const vd_shown *body = &session->bodies.items[i];
        const char *note = body->is_off ? vd_either(session, ": off", "：已拆下") : "";
        if (vd_is_removable(session, body)) note = vd_either(session, ": can come off", "：可拆卸");
        if (session->now.stage.shows_clashes && body->clashes) note = vd_either(session, ": clashes", "：有干涉");
        vd_cue(session, VDES_CUE_TEXT, "%s%s", "%s%s", body->leaf->name, note);
    }
    vd_cue(session, VDES_CUE_REPLY, "Parts: %zu.", "共%zu个零件。", session->bodies.count);
    return VDES_OK;
}

static vdes_status show_help(vdes_session *session) {
    vd_text help = {.context = session->context};
    vd_write_help(&help, session->now.language);
    for (const char *line = help.data; !help.failed && *line; line += strcspn(line, "\n") + 1)
        vd_cue(session, VDES_CUE_TEXT, "%.*s", "%.*s", (int)strcspn(line, "\n"), line);
    bool failed = help.failed;
    vd_text_free(&help);
    return vd_need(session, !failed);
}

static vdes_status save(vdes_session *session) {
    if (!session->options.save) return vd_refuse(session, "There is nowhere to save to.", "没有可保存的位置。");
    vd_error_set(session->error, VDES_ERROR_IO, "the model could not be saved");
    VD_TRY(session->options.save(session->options.user, session->error));
    vd_cue(session, VDES_CUE_REPLY, "Saved.", "已保存。");
    return VDES_OK;
}

static vdes_status cancel(vdes_session *session) {
    if (vd_holds_anything(session)) {
        vd_drop_holds(session);
        session->now.stage = session->settled;
    } else if (session->now.numerals.count == 0) {
        session->now.stage.body = 0;
    }
    session->now.numerals.count = 0;
    vd_cue(session, VDES_CUE_REPLY, "Cancelled.", "已取消。");
    return VDES_OK;
}

typedef enum plain_command {
    ACCEPT,
    CANCEL,
    CHECK,
    DELETE,
    DETACH,
    FINISH,
    FIX,
    GRAB,
    GUIDE_OFF,
    GUIDE_ON,
    HELP,
    HINT,
    PARTS,
    PULL,
    QUIT,
    REDO,
    RELEASE,
    RESTART,
    REVERSE,
    SAVE,
    SCATTER,
    UNDO,
    UNFIX
} plain_command;

/* Those that take nothing but perhaps a part. */
static vdes_status obey(vdes_session *session, const vd_heard *heard, int command) {
    vd_stage *stage = &session->now.stage;
    session->is_one_off = command == SAVE || command == QUIT;
    switch ((plain_command)command) {
    case ACCEPT: return vd_accept_repair(session);
    case CANCEL: return cancel(session);
    case CHECK: return vd_report_clashes(session);
    case DELETE: return vd_delete_selected(session);
    case DETACH: return vd_detach(session, selected_body(session));
    case FINISH:
    case HINT: return vd_ask_planner(session, command == HINT);
    case FIX:
    case UNFIX: return vd_set_fixed(session, selected_body(session), command == FIX);
    case GRAB: return grab_selected(session);
    case HELP: return show_help(session);
    case PARTS: return list_parts(session);
    case PULL:
        if (vd_own_hold(session)->kind == VD_HOLD_SWEPT) return move_held(session, heard);
        return vd_refuse(session, "Grab a part that is still on first.", "请先抓取一个尚未拆下的零件。");
    case RELEASE: return vd_release(session);
    case REVERSE: return vd_report_plan(session);
    case SAVE: return save(session);
    case SCATTER: return vd_scatter(session);
    case UNDO:
        if (vd_holds_anything(session) || session->now.numerals.count > 0) return cancel(session);
        return vd_undo(session, false);
    case REDO: return vd_undo(session, true);
    case QUIT: session->now.wants_to_quit = true; return VDES_OK;
    case RESTART:
        stage->last_step = VD_NONE;
        vd_cue(session, VDES_CUE_REPLY, "The parts are together again.", "所有零件已复位。");
        return VDES_OK;
    case GUIDE_OFF:
    case GUIDE_ON: break;
    }
    stage->is_unguided = command == GUIDE_OFF;
    for (int hand = 0; stage->is_unguided && hand < VD_HAND_COUNT; hand++) session->now.holds[hand].rail = (vd_rail){0};
    vd_cue(session, VDES_CUE_REPLY, stage->is_unguided ? "The guide is off." : "The guide is on.",
           stage->is_unguided ? "引导已关闭。" : "引导已打开。");
    return VDES_OK;
}

enum {
    ANY = VD_IN_ANY_MODE,
    IDLE = VD_IN_ANY_MODE | VD_EMPTY_HANDS,
    DESIGNING = VD_IN_MODELLING | VD_IN_ASSEMBLING | VD_EMPTY_HANDS,
    SIZING = VD_IN_MODELLING | VD_EMPTY_HANDS,
    PLANNING = VD_IN_PLANNING | VD_EMPTY_HANDS
};

/* clang-format off */
const vd_command vd_commands[] = {
    {{{"model|modeling|modelling", "造型|实体造型"}},
     {{"go to modelling", "进入实体造型模式"}}, IDLE, VDES_MODE_MODELLING, change_mode},
    {{{"assemble|assembling", "装配|装配建模"}},
     {{"go to assembling", "进入装配建模模式"}}, IDLE, VDES_MODE_ASSEMBLING, change_mode},
    {{{"plan|planning|take apart", "规划|装配规划|拆卸"}},
     {{"check for clashes, and go to planning", "检查干涉，并进入装配规划模式"}}, IDLE, false, start_planning},
    {{{"plan anyway", "忽略干涉"}},
     {{"go to planning, and waive the clashes", "保留现有干涉，进入装配规划模式"}}, IDLE, true, start_planning},

    {{{"select <part>|select <part> <feature>", "选择<part>|选择<part><feature>|选择<part>的<feature>"}},
     {{"select; of a part that clashes, the dimension behind that", "选择；对有干涉的零件，选中导致干涉的尺寸"}}, IDLE, 0, select_part},
    {{{"grab|grab <part>", "抓取|抓取<part>"}},
     {{"take hold", "抓住零件"}}, ANY | VD_A_PART, GRAB, obey},
    {{{"move <way> <number>|move <vector>", "向<way>移动<number>|移动<vector>"}},
     {{"move what is held or selected", "移动抓住或选中的对象"}}, ANY, 0, move},
    {{{"turn <axis> <number>|turn <axis> <number> degrees", "绕<axis>旋转<number>度|绕<axis>旋转<number>"}},
     {{"turn it about its middle", "绕其中心旋转"}}, ANY, 0, move},
    {{{"release|let go", "松开|放下"}},
     {{"let go, and snap to what is proposed", "松开，并满足识别出的约束"}}, ANY, RELEASE, obey},

    {{{"new <shape>|create <shape>", "新建<shape>|创建<shape>"}},
     {{"make a part at the hand", "在手的位置新建零件"}}, IDLE, 0, make},
    {{{"add <shape>", "添加<shape>"}},
     {{"add a feature to the selected part, nearest to the hand", "在所选零件上离手最近处添加体素"}}, IDLE | VD_A_PART, 1, make},
    {{{"cut <shape>", "切除<shape>"}},
     {{"cut one out of it", "从所选零件上切除体素"}}, IDLE | VD_A_PART, -1, make},
    {{{"<size>", "<size>"}},
     {{"select a dimension of the selected feature", "选择所选特征的一个尺寸"}}, SIZING, 0, name_size},
    {{{"<numerals>|<size> <numerals>", "<numerals>|<size><numerals>"}},
     {{"say a number, at once or word by word", "说出数值，可以逐字说"}}, SIZING | VD_KEEPS_NUMBER, false, take_number},
    {{{"done|<numerals> done|<size> <numerals> done", "好了|<numerals>好了|<size><numerals>好了"}},
     {{"give the dimension that number", "将尺寸改为该数值"}}, SIZING | VD_KEEPS_NUMBER, true, take_number},
    {{{"set <assignment>", "设置<assignment>"}},
     {{"set any parameter or key of the model", "设置模型中的任一参数"}}, DESIGNING, 0, assign},
    {{{"rename <name>", "改名为<name>"}},
     {{"rename the selected part", "给所选零件改名"}}, DESIGNING | VD_A_PART, 0, rename_part},
    {{{"delete selection", "删除所选"}},
     {{"delete the selected feature or part", "删除所选特征或零件"}}, DESIGNING | VD_A_PART, DELETE, obey},

    {{{"detach|detach <part>", "解除匹配|解除<part>的匹配"}},
     {{"delete the part's mates onto others", "删除零件的匹配条件"}}, DESIGNING | VD_A_PART, DETACH, obey},
    {{{"scatter", "全部散开"}},
     {{"delete every mate, so that the parts lie where they were put", "删除全部匹配条件，零件回到原来的位置"}}, DESIGNING, SCATTER, obey},
    {{{"fix|fix <part>", "固定|固定<part>"}},
     {{"keep the part where it is", "固定零件"}}, DESIGNING | VD_A_PART, FIX, obey},
    {{{"loosen|loosen <part>", "解除固定|解除固定<part>"}},
     {{"let it move again", "解除零件的固定"}}, DESIGNING | VD_A_PART, UNFIX, obey},
    {{{"check", "检查|干涉检查"}},
     {{"show the clashes", "进行静态干涉检查"}}, IDLE, CHECK, obey},
    {{{"accept", "接受"}},
     {{"make the repair that is offered", "采用建议的修改"}}, SIZING, ACCEPT, obey},

    {{{"pull", "拉出"}},
     {{"pull the held part straight out", "将抓住的零件沿直线拉出"}}, VD_IN_PLANNING, PULL, obey},
    {{{"take off|take off <part>|remove <part>", "拆下|拆下<part>"}},
     {{"grab, pull and release", "抓取、拉出并松开"}}, PLANNING | VD_A_PART, 0, take_off},
    {{{"guide off", "关闭引导"}},
     {{"let any part be grabbed, and move in any direction", "允许抓取任何零件，并向任何方向移动"}}, VD_IN_PLANNING, GUIDE_OFF, obey},
    {{{"guide on", "打开引导"}},
     {{"keep to assembly degrees and free moving directions", "按装配度和可自由移动方向引导"}}, VD_IN_PLANNING, GUIDE_ON, obey},
    {{{"hint", "提示"}},
     {{"have the planner show the next step", "请规划器显示下一步"}}, PLANNING, HINT, obey},
    {{{"finish", "自动完成"}},
     {{"have it take the rest apart", "请规划器拆开其余零件"}}, PLANNING, FINISH, obey},
    {{{"reverse", "反演"}},
     {{"verify the steps, and list them in the order of assembly", "验证已记录的步骤，并按装配顺序列出"}}, IDLE, REVERSE, obey},
    {{{"start over", "重新开始"}},
     {{"forget the steps", "清除已记录的步骤"}}, PLANNING, RESTART, obey},

    {{{"undo", "撤销"}},
     {{"take back the last command or move", "撤销上一个命令或动作"}}, ANY | VD_ALONE | VD_KEEPS_NUMBER, UNDO, obey},
    {{{"redo", "重做"}},
     {{"do it again", "重做"}}, IDLE | VD_ALONE, REDO, obey},
    {{{"cancel", "取消"}},
     {{"put back what is held, forget a number, or select nothing", "放回抓住的零件、清除数值或取消选择"}}, ANY | VD_KEEPS_NUMBER, CANCEL, obey},
    {{{"list parts|parts", "列出零件"}},
     {{"list the parts, and which can come off", "列出零件及其状态"}}, ANY, PARTS, obey},
    {{{"save", "保存"}},
     {{"save the model", "保存模型"}}, ANY | VD_ALONE | VD_KEEPS_NUMBER, SAVE, obey},
    {{{"help", "帮助"}},
     {{"list the commands", "列出所有命令"}}, ANY, HELP, obey},
    {{{"quit session|quit", "退出"}},
     {{"end the session", "结束会话"}}, ANY | VD_ALONE | VD_KEEPS_NUMBER, QUIT, obey},
    {{{0}}, {{0}}, 0, 0, NULL}};
/* clang-format on */

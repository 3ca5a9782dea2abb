/* Takes a handset from one virtual entity towards a design, and then tries the finished model: handset MODEL */
#include "example.h"

static vdes_error error;

static vdes_record find(const vdes_prototype *prototype, const char *class_name, const char *name) {
    vdes_record record;
    require(vdes_prototype_find(prototype, 0, class_name, name, &record, &error), &error);
    return record;
}

static vdes_record add(vdes_prototype *prototype, vdes_record parent, const char *class_name, const char *name,
                       const char *first_field, const char *second_field) {
    vdes_record_info info = {.struct_size = sizeof info, .parent = parent, .class_name = class_name, .name = name};
    vdes_record record;
    require(vdes_prototype_add(prototype, &info, (const char *[]){first_field, second_field, NULL}, &record, &error),
            &error);
    return record;
}

static void report(vdes_prototype *prototype, const char *step) {
    static const char *const states[] = {"virtual", "grey", "real"};
    static const char *const statuses[] = {"met", "open", "violated"};
    const vdes_concept *model;
    vdes_entity handset = {.struct_size = sizeof handset};
    vdes_constraint budget = {.struct_size = sizeof budget};
    require(vdes_prototype_get_concept(prototype, NULL, &model, &error), &error);
    require(vdes_concept_get_entity(model, find(prototype, "entity", "handset"), &handset, &error), &error);
    require(vdes_concept_get_constraint(model, find(prototype, "budget", "mass_budget"), &budget, &error), &error);
    printf("%-16s %-8s %.0f to %.0f %s: %s\n", step, states[handset.state], budget.value.low, budget.value.high,
           budget.unit, statuses[budget.state]);
}

static void sketch(vdes_prototype *prototype) {
    vdes_record handset = add(prototype, 0, "entity", "handset", NULL, NULL);
    add(prototype, handset, "attribute", "mass", "estimate=150..250 g", "source=last year's model");
    add(prototype, 0, "budget", "mass_budget", "of=mass", "max=200 g");
    report(prototype, "One entity:");

    vdes_record members[3];
    vdes_expansion split = {
        .struct_size = sizeof split, .member_count = 3, .names = (const char *[]){"case", "electronics", "battery"}};
    require(vdes_prototype_expand_entity(prototype, handset, &split, members, &error), &error);
    require(vdes_prototype_set(prototype, find(prototype, "attribute", "case.mass"), "estimate", "40..90 g", &error),
            &error);
    require(vdes_prototype_assign(prototype, "electronics.mass", "55..90 g", &error), &error);
    add(prototype, members[2], "attribute", "energy", "value=7.4 Wh", NULL);
    require(vdes_prototype_set(prototype, find(prototype, "attribute", "battery.mass"), "by", "li_ion_mass", &error),
            &error);
    report(prototype, "Three members:");

    vdes_record part = add(prototype, 0, "part", "shell", NULL, NULL);
    add(prototype, part, "box", "outside", "size=(70, 130, 26)", NULL);
    vdes_record_info hollow = {.struct_size = sizeof hollow, .parent = part, .class_name = "box", .name = "inside"};
    require(vdes_prototype_add(prototype, &hollow, (const char *[]){"cut", "size=(66, 126, 24)", "at=(2, 2, 2)", NULL},
                               NULL, &error),
            &error);
    add(prototype, members[0], "attribute", "density", "value=1.05 g/cm^3", NULL);
    require(vdes_prototype_set(prototype, members[0], "part", "shell", &error), &error);
    report(prototype, "The case drawn:");
}

static void list_clashes(vdes_prototype *prototype) {
    vdes_scene *scene;
    vdes_check *check;
    vdes_check_info info = {.struct_size = sizeof info};
    require(vdes_prototype_create_scene(prototype, NULL, &scene, &error), &error);
    require(vdes_check_create(scene, NULL, NULL, &check, &error), &error);
    require(vdes_check_get_info(check, &info, &error), &error);
    for (uint32_t i = 0; i < info.clash_count; i++) {
        vdes_check_pair pair = {.struct_size = sizeof pair};
        require(vdes_check_get_pair(check, i, &pair, &error), &error);
        printf("  %s clashes with %s\n", pair.name_b, pair.name_a);
    }
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
}

static void watch(vdes_simulation *simulation, vdes_record charge, const char *step) {
    vdes_signal before = {.struct_size = sizeof before};
    vdes_signal after = before;
    uint32_t index = 0;
    for (; before.record != charge; index++)
        require(vdes_simulation_get_signal(simulation, index, &before, &error), &error);
    require(vdes_simulation_advance(simulation, 4, NULL, &error), &error);
    require(vdes_simulation_get_signal(simulation, index - 1, &after, &error), &error);
    printf("%-16s the battery gives %.0f mA\n", step, (before.value - after.value) * 3600 / 4);
}

int main(int count, char **arguments) {
    vdes_prototype *prototype;
    require(vdes_prototype_create(NULL, NULL, &prototype, &error), &error);
    sketch(prototype);

    require(vdes_prototype_load(prototype, count > 1 ? arguments[1] : "models/handheld_map.vdes", 0, NULL, &error),
            &error);
    report(prototype, "The full model:");
    require(vdes_prototype_choose_variant(prototype, "large_battery", &error), &error);
    report(prototype, "A large battery:");
    list_clashes(prototype);
    require(vdes_prototype_undo(prototype, NULL, &error), &error);

    vdes_simulation *simulation;
    vdes_record charge = find(prototype, "attribute", "battery.charge");
    require(vdes_simulation_create(prototype, NULL, &simulation, &error), &error);
    watch(simulation, charge, "At rest:");
    require(vdes_simulation_send(simulation, find(prototype, "event", "key_press"), &error), &error);
    watch(simulation, charge, "After a key:");
    vdes_simulation_destroy(simulation);
    vdes_prototype_destroy(prototype);
    return 0;
}

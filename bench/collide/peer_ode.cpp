// ODE's triangle meshes, on OPCODE. Contacts are neither refined nor merged, which is its quickest mode.
#include <ode/ode.h>

#include <vector>

#include "collide/peer.h"

namespace {

constexpr unsigned MOST_CONTACTS = 0xFFFF; // The field that asks for them has 16 bits.

struct Models {
    dTriMeshDataID data[2];
    dGeomID geoms[2];
    std::vector<dContactGeom> contacts{MOST_CONTACTS};
};

void *create(const peer_mesh meshes[2]) {
    dInitODE2(0);
    // It would print a warning for each contact of the flush faces, and be timed for that.
    dSetMessageHandler([](int, const char *, va_list) {});
    dAllocateODEDataForThread(dAllocateMaskAll);
    auto *models = new Models;
    for (int side = 0; side < 2; side++) {
        const peer_mesh &mesh = meshes[side];
        models->data[side] = dGeomTriMeshDataCreate();
        dGeomTriMeshDataBuildDouble(models->data[side], mesh.vertices, 3 * sizeof(double),
                                    static_cast<int>(mesh.vertex_count), mesh.triangles,
                                    static_cast<int>(3 * mesh.triangle_count), 3 * sizeof(dTriIndex));
        models->geoms[side] = dCreateTriMesh(nullptr, models->data[side], nullptr, nullptr, nullptr);
    }
    return models;
}

void destroy(void *user) {
    auto *models = static_cast<Models *>(user);
    for (int side = 0; side < 2; side++) {
        dGeomDestroy(models->geoms[side]);
        dGeomTriMeshDataDestroy(models->data[side]);
    }
    delete models;
    dCloseODE();
}

// The contacts of one pair of triangles follow each other.
double count_pairs(void *user, const peer_pose *pose, unsigned most_contacts) {
    auto *models = static_cast<Models *>(user);
    dMatrix3 rotation = {};
    for (int i = 0; i < 9; i++) rotation[i / 3 * 4 + i % 3] = pose->rotation[i / 3][i % 3];
    dGeomSetRotation(models->geoms[1], rotation);
    dGeomSetPosition(models->geoms[1], pose->shift[0], pose->shift[1], pose->shift[2]);

    dContactGeom *contacts = models->contacts.data();
    int found = dCollide(models->geoms[0], models->geoms[1], static_cast<int>(most_contacts | CONTACTS_UNIMPORTANT),
                         contacts, sizeof *contacts);
    int count = 0;
    for (int i = 0; i < found; i++)
        count += i == 0 || contacts[i].side1 != contacts[i - 1].side1 || contacts[i].side2 != contacts[i - 1].side2;
    return count;
}

double hit(void *models, const peer_pose *pose) {
    return count_pairs(models, pose, 1);
}

double pairs(void *models, const peer_pose *pose) {
    return count_pairs(models, pose, MOST_CONTACTS);
}

} // namespace

const peer peer_ode = {"ODE", create, destroy, {hit, pairs, nullptr}};

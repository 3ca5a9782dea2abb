// Bullet's GImpact trees and triangle test, in floats and with no margin. They are called as its mesh-to-mesh
// algorithm calls them, but without the cost of a world and a contact manifold, and a hit stops at the first pair.
#include <BulletCollision/CollisionShapes/btTriangleIndexVertexArray.h>
#include <BulletCollision/Gimpact/btGImpactShape.h>

#include <limits>
#include <vector>

#include "collide/peer.h"

namespace {

struct Model {
    std::vector<btScalar> vertices;
    std::vector<int> triangles;
    btTriangleIndexVertexArray arrays;
    btGImpactMeshShapePart shape;

    explicit Model(const peer_mesh &mesh)
        : vertices(mesh.vertices, mesh.vertices + 3 * mesh.vertex_count),
          triangles(mesh.triangles, mesh.triangles + 3 * mesh.triangle_count),
          arrays(static_cast<int>(mesh.triangle_count), triangles.data(), 3 * sizeof(int),
                 static_cast<int>(mesh.vertex_count), vertices.data(), 3 * sizeof(btScalar)),
          shape(&arrays, 0) {
        shape.setMargin(0);
        shape.updateBound();
        shape.lockChildShapes();
    }
};

struct Models {
    Model still;
    Model moving;
    btPairSet candidates; // Kept, so that it is allocated once.

    explicit Models(const peer_mesh meshes[2]) : still(meshes[0]), moving(meshes[1]) {}
};

void *create(const peer_mesh meshes[2]) {
    return new Models(meshes);
}

void destroy(void *models) {
    delete static_cast<Models *>(models);
}

btVector3 to_vector(const double v[3]) {
    return {static_cast<btScalar>(v[0]), static_cast<btScalar>(v[1]), static_cast<btScalar>(v[2])};
}

double count_pairs(void *user, const peer_pose *pose, int most) {
    auto *models = static_cast<Models *>(user);
    btTransform transform;
    for (int row = 0; row < 3; row++) transform.getBasis()[row] = to_vector(pose->rotation[row]);
    transform.setOrigin(to_vector(pose->shift));

    btPairSet &candidates = models->candidates;
    candidates.resizeNoInitialize(0);
    btGImpactBoxSet::find_collision(models->still.shape.getBoxSet(), btTransform::getIdentity(),
                                    models->moving.shape.getBoxSet(), transform, candidates);
    int count = 0;
    for (int i = 0; i < candidates.size() && count < most; i++) {
        btPrimitiveTriangle still;
        btPrimitiveTriangle moving;
        models->still.shape.getPrimitiveTriangle(candidates[i].m_index1, still);
        models->moving.shape.getPrimitiveTriangle(candidates[i].m_index2, moving);
        moving.applyTransform(transform);
        still.buildTriPlane();
        moving.buildTriPlane();
        GIM_TRIANGLE_CONTACT contact;
        count += still.overlap_test_conservative(moving) && still.find_triangle_collision_clip_method(moving, contact);
    }
    return count;
}

double hit(void *models, const peer_pose *pose) {
    return count_pairs(models, pose, 1);
}

double pairs(void *models, const peer_pose *pose) {
    return count_pairs(models, pose, std::numeric_limits<int>::max());
}

} // namespace

const peer peer_bullet = {"Bullet", create, destroy, {hit, pairs, nullptr}};

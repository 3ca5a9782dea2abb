// FCL with OBBRSS trees, its fastest kind for both collision and distance. No contact geometry is asked for.
#include <fcl/broadphase/broadphase_dynamic_AABB_tree.h>
#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/narrowphase/collision.h>
#include <fcl/narrowphase/distance.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <limits>
#include <memory>
#include <vector>

#include "collide/peer.h"

namespace {

struct Models {
    fcl::BVHModel<fcl::OBBRSSd> trees[2];
    fcl::CollisionResultd result; // Kept, so that its list of contacts is allocated once.
};

void *create(const peer_mesh meshes[2]) {
    auto *models = new Models;
    for (int side = 0; side < 2; side++) {
        const peer_mesh &mesh = meshes[side];
        std::vector<fcl::Vector3d> vertices;
        std::vector<fcl::Triangle> triangles;
        for (size_t i = 0; i < mesh.vertex_count; i++) vertices.emplace_back(&mesh.vertices[3 * i]);
        for (size_t i = 0; i < mesh.triangle_count; i++)
            triangles.emplace_back(mesh.triangles[3 * i], mesh.triangles[3 * i + 1], mesh.triangles[3 * i + 2]);
        models->trees[side].beginModel();
        models->trees[side].addSubModel(vertices, triangles);
        models->trees[side].endModel();
    }
    return models;
}

void destroy(void *models) {
    delete static_cast<Models *>(models);
}

fcl::Transform3d to_transform(const peer_pose *pose) {
    fcl::Transform3d transform = fcl::Transform3d::Identity();
    transform.linear() = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(&pose->rotation[0][0]);
    transform.translation() = fcl::Vector3d(pose->shift);
    return transform;
}

double count_contacts(void *user, const peer_pose *pose, size_t most) {
    auto *models = static_cast<Models *>(user);
    models->result.clear();
    return static_cast<double>(fcl::collide(&models->trees[0], fcl::Transform3d::Identity(), &models->trees[1],
                                            to_transform(pose), fcl::CollisionRequestd(most), models->result));
}

double hit(void *models, const peer_pose *pose) {
    return count_contacts(models, pose, 1);
}

double pairs(void *models, const peer_pose *pose) {
    return count_contacts(models, pose, std::numeric_limits<int>::max());
}

double distance(void *user, const peer_pose *pose) {
    auto *models = static_cast<Models *>(user);
    fcl::DistanceResultd result;
    fcl::distance(&models->trees[0], fcl::Transform3d::Identity(), &models->trees[1], to_transform(pose),
                  fcl::DistanceRequestd(true), result);
    return std::max(result.min_distance, 0.0);
}

// Without welding, which FCL does not need.
std::shared_ptr<fcl::BVHModel<fcl::OBBRSSd>> read_stl(const char *path) {
    constexpr size_t HEADER = 80, RECORD = 50, NORMAL = 12;
    std::ifstream file(path, std::ios::binary);
    uint32_t count = 0;
    if (!file.seekg(HEADER).read(reinterpret_cast<char *>(&count), sizeof count)) return nullptr;
    std::vector<char> records(RECORD * count);
    if (!file.read(records.data(), static_cast<std::streamsize>(records.size()))) return nullptr;
    auto tree = std::make_shared<fcl::BVHModel<fcl::OBBRSSd>>();
    tree->beginModel(static_cast<int>(count), static_cast<int>(3 * count));
    for (size_t i = 0; i < count; i++) {
        float p[9];
        std::memcpy(p, &records[RECORD * i + NORMAL], sizeof p);
        tree->addTriangle({p[0], p[1], p[2]}, {p[3], p[4], p[5]}, {p[6], p[7], p[8]});
    }
    tree->endModel();
    return tree;
}

bool count_colliding(fcl::CollisionObjectd *a, fcl::CollisionObjectd *b, void *count) {
    fcl::CollisionResultd result;
    *static_cast<int *>(count) += fcl::collide(a, b, fcl::CollisionRequestd(), result) > 0;
    return false;
}

} // namespace

int peer_fcl_collide_files(const char *const *paths, uint32_t count) {
    std::vector<std::unique_ptr<fcl::CollisionObjectd>> owned;
    std::vector<fcl::CollisionObjectd *> objects;
    for (uint32_t i = 0; i < count; i++) {
        auto tree = read_stl(paths[i]);
        if (!tree) return -1;
        owned.push_back(std::make_unique<fcl::CollisionObjectd>(tree));
        objects.push_back(owned.back().get());
    }
    fcl::DynamicAABBTreeCollisionManagerd broad_phase;
    broad_phase.registerObjects(objects);
    broad_phase.setup();
    int colliding = 0;
    broad_phase.collide(&colliding, count_colliding);
    return colliding;
}

const peer peer_fcl = {"FCL", create, destroy, {hit, pairs, distance}};

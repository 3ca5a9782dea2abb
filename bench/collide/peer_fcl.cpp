// FCL with OBBRSS trees, its fastest kind for both collision and distance. No contact geometry is asked for.
#include <fcl/geometry/bvh/BVH_model.h>
#include <fcl/narrowphase/collision.h>
#include <fcl/narrowphase/distance.h>

#include <algorithm>
#include <limits>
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

} // namespace

const peer peer_fcl = {"FCL", create, destroy, {hit, pairs, distance}};

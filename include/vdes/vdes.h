/** @file
 * The whole of libvdes. Each of the headers below can also be included on its own.
 */

/** @mainpage libvdes
 * Virtual design and assembly in C: do the parts fit, and in what order and along which paths do they go together?
 *
 * Include `<vdes/vdes.h>` and link with `-lvdes`. The rules that hold for every call are in base.h.
 *
 * | Job | Headers |
 * |---|---|
 * | Meshes from arrays and from files | mesh.h, meshio.h |
 * | Queries on two shapes, or on many moving bodies | collide.h, batch.h, scene.h |
 * | Clashes, contacts and gaps of an assembly | interfere.h |
 * | Order and paths of assembly | plan.h |
 * | Concepts, budgets and behaviour | concept.h, concept_edit.h, simulation.h |
 * | Results as JSON, as a web page and as an animation | report.h |
 * | Design, machining and assembly features, and their relations | feature.h, feature_graph.h |
 * | Solids from features | feature_units.h, solid.h |
 * | Design and assembly by hand and voice | session.h |
 * | Models: records, edits and undo, and the parts that follow | prototype.h, record.h, part.h |
 * | Mates: solving, dragging and recognising them, in a model or without one | assembly.h, mate.h, recognise.h |
 * | From a clash to the dimension that mends it; worst cases within limits | repair.h |
 * | Editing one model together, and across CAD systems | sync.h, adapter.h |
 */
#ifndef VDES_VDES_H
#define VDES_VDES_H

#include <vdes/adapter.h>
#include <vdes/assembly.h>
#include <vdes/base.h>
#include <vdes/batch.h>
#include <vdes/collide.h>
#include <vdes/concept.h>
#include <vdes/concept_edit.h>
#include <vdes/feature.h>
#include <vdes/feature_graph.h>
#include <vdes/feature_units.h>
#include <vdes/geom.h>
#include <vdes/interfere.h>
#include <vdes/mate.h>
#include <vdes/mesh.h>
#include <vdes/meshio.h>
#include <vdes/part.h>
#include <vdes/plan.h>
#include <vdes/prototype.h>
#include <vdes/recognise.h>
#include <vdes/record.h>
#include <vdes/repair.h>
#include <vdes/report.h>
#include <vdes/scene.h>
#include <vdes/session.h>
#include <vdes/simulation.h>
#include <vdes/solid.h>
#include <vdes/sync.h>

#endif

/* Where each public struct that starts with `struct_size` ended in the release that brought it. No caller can have a
 * smaller one, so a smaller `struct_size` is a mistake, such as the size of a pointer.
 *
 * A new struct gets a line here. A released line never changes, least of all when its struct grows. */
#ifndef VD_BASE_FIRST_SIZES_H
#define VD_BASE_FIRST_SIZES_H

#include <stddef.h>

#define VD_FIRST_SIZE(type) (offsetof(type, VD_END_OF_##type) + sizeof(((type *)0)->VD_END_OF_##type))

#define VD_END_OF_vdes_adapter_options unit
#define VD_END_OF_vdes_adapter_rule factor
#define VD_END_OF_vdes_applied_mate name
#define VD_END_OF_vdes_assembly_feature fit
#define VD_END_OF_vdes_attribute name
#define VD_END_OF_vdes_batch poses_b
#define VD_END_OF_vdes_body_info name
#define VD_END_OF_vdes_cad_object pose
#define VD_END_OF_vdes_change position
#define VD_END_OF_vdes_check_advice worst_case
#define VD_END_OF_vdes_check_faces point
#define VD_END_OF_vdes_check_info clearance
#define VD_END_OF_vdes_check_options clearance
#define VD_END_OF_vdes_check_pair name_b
#define VD_END_OF_vdes_check_thin name
#define VD_END_OF_vdes_client_info reserved
#define VD_END_OF_vdes_client_options snapshot_size
#define VD_END_OF_vdes_concept_info presentations_made
#define VD_END_OF_vdes_constraint name
#define VD_END_OF_vdes_context_options user
#define VD_END_OF_vdes_cue text
#define VD_END_OF_vdes_design_feature parameters
#define VD_END_OF_vdes_device force
#define VD_END_OF_vdes_display corners
#define VD_END_OF_vdes_drag target
#define VD_END_OF_vdes_draw_item text
#define VD_END_OF_vdes_entity name
#define VD_END_OF_vdes_expansion link
#define VD_END_OF_vdes_face name
#define VD_END_OF_vdes_feature_cell pair
#define VD_END_OF_vdes_feature_tolerance problem
#define VD_END_OF_vdes_feature_unit end_name
#define VD_END_OF_vdes_features_info mesh
#define VD_END_OF_vdes_file_versions current_size
#define VD_END_OF_vdes_force strength
#define VD_END_OF_vdes_frame status
#define VD_END_OF_vdes_impact normal
#define VD_END_OF_vdes_input words
#define VD_END_OF_vdes_instance mesh
#define VD_END_OF_vdes_link_info size
#define VD_END_OF_vdes_link_state axes
#define VD_END_OF_vdes_live_pose pose
#define VD_END_OF_vdes_loss message
#define VD_END_OF_vdes_machining_feature parameters
#define VD_END_OF_vdes_mate_info tolerance
#define VD_END_OF_vdes_mate_state angle
#define VD_END_OF_vdes_mesh_info rounding_error
#define VD_END_OF_vdes_mesh_input faces
#define VD_END_OF_vdes_operator user
#define VD_END_OF_vdes_operator_call mesh
#define VD_END_OF_vdes_page_options simulation
#define VD_END_OF_vdes_patch name
#define VD_END_OF_vdes_path_leg angle
#define VD_END_OF_vdes_peer name
#define VD_END_OF_vdes_plan_fault message
#define VD_END_OF_vdes_plan_info tolerance
#define VD_END_OF_vdes_plan_options start
#define VD_END_OF_vdes_plan_precedence after
#define VD_END_OF_vdes_plan_rule tool
#define VD_END_OF_vdes_plan_step instruction
#define VD_END_OF_vdes_plan_stuck blockers
#define VD_END_OF_vdes_plan_waiver depth
#define VD_END_OF_vdes_presentation name
#define VD_END_OF_vdes_primitive pose
#define VD_END_OF_vdes_proposal area
#define VD_END_OF_vdes_prototype_info assemblies_built
#define VD_END_OF_vdes_prototype_options resolver
#define VD_END_OF_vdes_rays directions
#define VD_END_OF_vdes_read_options resolver
#define VD_END_OF_vdes_recognise_options angle
#define VD_END_OF_vdes_record_info name
#define VD_END_OF_vdes_repair text
#define VD_END_OF_vdes_repair_options check_options
#define VD_END_OF_vdes_repairs_info timed_out
#define VD_END_OF_vdes_section name
#define VD_END_OF_vdes_section_edge name
#define VD_END_OF_vdes_server_info sound_size
#define VD_END_OF_vdes_server_options journal_size
#define VD_END_OF_vdes_session_info held
#define VD_END_OF_vdes_session_options record
#define VD_END_OF_vdes_shape_options simd
#define VD_END_OF_vdes_shared_file size
#define VD_END_OF_vdes_signal states
#define VD_END_OF_vdes_simulation_info trace
#define VD_END_OF_vdes_simulation_options step
#define VD_END_OF_vdes_solid_edge points
#define VD_END_OF_vdes_solid_face name
#define VD_END_OF_vdes_solid_info tolerance
#define VD_END_OF_vdes_solid_loop edges
#define VD_END_OF_vdes_solid_options tolerance
#define VD_END_OF_vdes_solid_shell volume
#define VD_END_OF_vdes_solid_step name
#define VD_END_OF_vdes_solid_vertex edges
#define VD_END_OF_vdes_solution reserved
#define VD_END_OF_vdes_stack_up failure
#define VD_END_OF_vdes_subject view
#define VD_END_OF_vdes_surface_point normal
#define VD_END_OF_vdes_sweep_options tolerance
#define VD_END_OF_vdes_value unit
#define VD_END_OF_vdes_verdict point
#define VD_END_OF_vdes_view projection
#define VD_END_OF_vdes_witness point_b
#define VD_END_OF_vdes_worst_case_info check

#endif

// The types of the JSON that page.c puts into the page. This file holds no code and is not embedded.

/**
 * @typedef {object} MeshData Arrays are little-endian, in base64.
 * @property {number[]} middle What the vertices are measured from.
 * @property {number | null} volume
 * @property {number} faceCount
 * @property {number} indexBytes Of each item of `triangles` and `faces`.
 * @property {string} vertices
 * @property {string} triangles
 * @property {string} faces The face of each triangle.
 */

/** @typedef {{name: string, mesh: number, position: number[], rotation: number[]}} PartData */

/** @typedef {{kind: string, depth: number, gap: number, point: number[]}} Verdict */
/** @typedef {Verdict & {face_a: string, face_b: string, index_a: number, index_b: number}} FacesData */
/** @typedef {Verdict & {a: string, b: string, faces: FacesData[]}} PairData */
/**
 * @typedef {object} CheckData As `vdes check --json` prints it.
 * @property {number} tolerance
 * @property {number} clearance
 * @property {PairData[]} pairs
 * @property {{part: string, face: string, thickness: number, point: number[]}[]} thin_walls
 */

/** @typedef {{centre: number[], axis: number[], angle: number, shift: number[], seconds: number}} LegData */
/** @typedef {{instruction: string, group: number, newGroup: number, parts: number[], legs: LegData[]}} StepData */
/**
 * @typedef {object} PlanData
 * @property {number} tolerance
 * @property {boolean} complete
 * @property {boolean} timedOut
 * @property {StepData[]} steps In the order of taking apart; see timeline.h.
 * @property {{a: string, b: string, depth: number}[]} waivers
 * @property {{parts: {name: string, blockers: string[]}[]}[]} stuck
 * @property {{message: string, part: string | null, other: string | null}[]} faults
 */

/** @typedef {(number | null)[]} Range An end that is unknown is null. */
/**
 * @typedef {object} ConceptData As `vdes concept --json` prints it.
 * @property {{name: string}[]} stages
 * @property {{name: string, view: string}[]} subjects
 * @property {{name: string, state: string, stage: string | null, subject: string | null, of: string | null,
 *     refines: string | null, expanded: boolean}[]} entities
 * @property {{name: string, entity: string, range: Range, allowed: Range, unit: string, origin: string,
 *     source: string, gave_way: boolean}[]} attributes
 * @property {{name: string, status: string, kind: string, type: string, entities: string[], range: Range,
 *     comparison: string, limit: Range, margin: Range, unit: string, estimated: boolean,
 *     chain: {attribute: ?string, constraint: ?string, level: number}[]}[]} constraints
 * @property {{name: string, entity: string, kind: string, by: string, problem: string | null, gave_way: boolean,
 *     properties: {name: string, range: Range, unit: string}[]}[]} presentations
 */
/**
 * @typedef {{name: string, unit: string, value: number, range: number[], varies: boolean, states: string[],
 *     points: number[][]}} SignalData
 */

/**
 * @typedef {object} MachiningData
 * @property {string} name
 * @property {string} class
 * @property {number} volume
 * @property {Record<string, number>} parameters
 * @property {MeshData} [mesh]
 */
/**
 * @typedef {object} FeaturesData
 * @property {string} name
 * @property {number} [part] Its place among the parts, where it is one of them.
 * @property {string | null} stock
 * @property {number} removed_volume
 * @property {MachiningData[]} machining
 */

/**
 * @typedef {object} PageData
 * @property {string} title
 * @property {string} units
 * @property {boolean} yUp
 * @property {MeshData[]} meshes
 * @property {PartData[]} parts
 * @property {CheckData} [check]
 * @property {PlanData} [plan]
 * @property {FeaturesData[]} [features]
 * @property {ConceptData} [concept]
 * @property {{time: number, signals: SignalData[]}} [simulation]
 */

export {};

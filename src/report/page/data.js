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

/** @typedef {{a: string, b: string, kind: string, depth: number, gap: number, point: number[]}} Verdict */
/** @typedef {Verdict & {faces: (Verdict & {index_a: number, index_b: number})[]}} PairData */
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
 */

export {};

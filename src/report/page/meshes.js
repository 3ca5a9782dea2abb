// Turns a mesh's data into what is drawn: triangles that are smooth within each face, and the lines between faces.

/**
 * @typedef {object} DrawableMesh
 * @property {Float32Array} vertices A position and a normal each; faces share none.
 * @property {Uint32Array} triangles Sorted by face.
 * @property {Uint32Array} faceStarts Each face's first triangle, and then the number of triangles.
 * @property {Uint32Array} edges
 * @property {number[]} reach Half the size of its box.
 * @property {number} radius
 */

/** @type {(text: string) => ArrayBuffer} */
const fromBase64 = (text) => {
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    return bytes.buffer;
};

/** @type {(keys: ArrayLike<number>, keyCount: number) => {order: Uint32Array, starts: Uint32Array}} */
const sortByKey = (keys, keyCount) => {
    const starts = new Uint32Array(keyCount + 1);
    for (let i = 0; i < keys.length; i++) starts[keys[i] + 1]++;
    for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
    const next = starts.slice();
    const order = new Uint32Array(keys.length);
    for (let i = 0; i < keys.length; i++) order[next[keys[i]]++] = i;
    return { order, starts };
};

/** @type {(corner: number) => number} */
const nextCorner = (corner) => (corner % 3 === 2 ? corner - 2 : corner + 1);

/**
 * Adds each triangle's normal to its corners, weighted by the angle there, so that long slivers do not streak.
 * @type {(vertices: Float32Array, triangles: Uint32Array) => void}
 */
const addNormals = (vertices, triangles) => {
    for (let corner = 0; corner < triangles.length; corner++) {
        const a = 6 * triangles[corner];
        const b = 6 * triangles[nextCorner(corner)];
        const c = 6 * triangles[nextCorner(nextCorner(corner))];
        const ux = vertices[b] - vertices[a],
            uy = vertices[b + 1] - vertices[a + 1],
            uz = vertices[b + 2] - vertices[a + 2];
        const vx = vertices[c] - vertices[a],
            vy = vertices[c + 1] - vertices[a + 1],
            vz = vertices[c + 2] - vertices[a + 2];
        const x = uy * vz - uz * vy,
            y = uz * vx - ux * vz,
            z = ux * vy - uy * vx;
        const length = Math.sqrt(x * x + y * y + z * z);
        const weight = length ? Math.atan2(length, ux * vx + uy * vy + uz * vz) / length : 0;
        vertices[a + 3] += weight * x;
        vertices[a + 4] += weight * y;
        vertices[a + 5] += weight * z;
    }
};

/**
 * Faces share no vertices, so an edge bounds a face where no triangle runs back along it.
 * @type {(triangles: Uint32Array, vertexCount: number) => Uint32Array}
 */
const findFaceEdges = (triangles, vertexCount) => {
    const { order, starts } = sortByKey(triangles, vertexCount);
    const edges = [];
    for (let corner = 0; corner < triangles.length; corner++) {
        const from = triangles[corner];
        const to = triangles[nextCorner(corner)];
        let i = starts[to];
        while (i < starts[to + 1] && triangles[nextCorner(order[i])] !== from) i++;
        if (i === starts[to + 1]) edges.push(from, to);
    }
    return new Uint32Array(edges);
};

/** @type {(data: import('./data.js').MeshData) => DrawableMesh} */
export const prepareMesh = (data) => {
    const IndexArray = data.indexBytes === 2 ? Uint16Array : Uint32Array;
    const points = new Float32Array(fromBase64(data.vertices));
    const corners = new IndexArray(fromBase64(data.triangles));
    const faces = new IndexArray(fromBase64(data.faces));
    const { order, starts } = sortByKey(faces, data.faceCount);

    const vertices = new Float32Array(6 * corners.length);
    const triangles = new Uint32Array(corners.length);
    const copyOfPoint = new Uint32Array(points.length / 3);
    const faceOfCopy = new Int32Array(points.length / 3).fill(-1);
    let vertexCount = 0;
    for (let corner = 0; corner < corners.length; corner++) {
        const triangle = order[Math.floor(corner / 3)];
        const point = corners[3 * triangle + (corner % 3)];
        if (faceOfCopy[point] !== faces[triangle]) {
            faceOfCopy[point] = faces[triangle];
            copyOfPoint[point] = vertexCount;
            for (let axis = 0; axis < 3; axis++) vertices[6 * vertexCount + axis] = points[3 * point + axis];
            vertexCount++;
        }
        triangles[corner] = copyOfPoint[point];
    }
    addNormals(vertices, triangles);

    const reach = [0, 0, 0];
    for (let i = 0; i < points.length; i++) reach[i % 3] = Math.max(reach[i % 3], points[i]);
    const edges = findFaceEdges(triangles, vertexCount);
    return {
        vertices: vertices.slice(0, 6 * vertexCount),
        triangles,
        faceStarts: starts,
        edges,
        reach,
        radius: Math.hypot(...reach),
    };
};

// Draws with WebGL 2, and knows nothing of checks or plans.
import { turned } from './algebra.js';

/** @typedef {import('./meshes.js').DrawableMesh} DrawableMesh */
/**
 * @typedef {object} Solid
 * @property {number} id
 * @property {DrawableMesh} mesh
 * @property {import('./algebra.js').Pose} pose
 * @property {number[]} colour
 * @property {number} opacity
 * @property {number[]} litFaces Shown through everything else.
 */
/**
 * @typedef {object} Picture
 * @property {import('./camera.js').Camera} camera
 * @property {import('./algebra.js').Sphere} whole
 * @property {Solid[]} solids
 * @property {number[]} litColour Of lit faces and markers.
 * @property {number[][]} markers
 * @property {number[][]} trail
 */

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
uniform mat4 projection;
uniform mat3 rotation;
uniform vec3 shift;
uniform float pointSize;
out vec3 seenPosition, seenNormal;
void main() {
    seenPosition = rotation * position + shift;
    seenNormal = rotation * normal / max(length(normal), 1e-20);
    gl_Position = projection * vec4(seenPosition, 1);
    gl_PointSize = pointSize;
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
const int SHADED = 0, FLAT = 1, MARKER = 2;
uniform int style;
uniform vec4 colour;
in vec3 seenPosition, seenNormal;
out vec4 pixel;
vec3 shaded() {
    // A face may be smooth in most places and still have a crease, where the facet's own normal is the truer.
    vec3 facet = normalize(cross(normalize(dFdx(seenPosition)), normalize(dFdy(seenPosition))));
    vec3 blended = seenNormal / max(length(seenNormal), 1e-6) * (gl_FrontFacing ? 1.0 : -1.0);
    vec3 n = dot(facet, blended) > 0.9 ? blended : facet;
    vec3 key = normalize(vec3(-0.35, 0.65, 0.7));
    // A cool sky, a warm key light, a fill from the right, a highlight and a rim.
    vec3 light = vec3(0.46, 0.48, 0.54) + 0.08 * n.y + vec3(0.53, 0.5, 0.44) * max(dot(n, key), 0.0)
        + 0.2 * max(dot(n, vec3(0.8, -0.1, 0.6)), 0.0);
    return colour.rgb * light + 0.2 * pow(max(dot(n, normalize(key + vec3(0, 0, 1))), 0.0), 48.0)
        + 0.1 * pow(1.0 - abs(n.z), 3.0);
}
void main() {
    vec4 seen = style == SHADED ? vec4(min(shaded(), 1.0), colour.a) : colour;
    if (style == MARKER) {
        float radius = 2.0 * length(gl_PointCoord - 0.5);
        seen = vec4(mix(colour.rgb, vec3(1), smoothstep(0.55, 0.7, radius)), 1.0 - smoothstep(0.85, 1.0, radius));
    }
    pixel = vec4(seen.rgb * seen.a, seen.a);
}`;

const [SHADED, FLAT, MARKER] = [0, 1, 2];
const UNIT_VECTORS = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
];
const TRAIL_COLOUR = [0.95, 0.45, 0.05, 1];

/** @type {(gl: WebGL2RenderingContext) => WebGLProgram} */
const linkProgram = (gl) => {
    const program = gl.createProgram();
    for (const [type, source] of new Map([
        [gl.VERTEX_SHADER, VERTEX_SHADER],
        [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
    ])) {
        const shader = /** @type {WebGLShader} */ (gl.createShader(type));
        gl.shaderSource(shader, source);
        gl.compileShader(shader);
        gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    return program;
};

export class Renderer {
    /** @param {WebGL2RenderingContext} gl */
    constructor(gl) {
        this.gl = gl;
        const program = linkProgram(gl);
        gl.useProgram(program);
        const names = ['projection', 'rotation', 'shift', 'pointSize', 'style', 'colour'];
        this.uniforms = Object.fromEntries(names.map((name) => [name, gl.getUniformLocation(program, name)]));
        /** @type {Map<DrawableMesh, WebGLVertexArrayObject>} */
        this.uploaded = new Map();
        this.looseVertices = gl.createBuffer();
        gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
        gl.enable(gl.BLEND);
        gl.polygonOffset(1, 1); // Edges win over the faces that they bound.
        gl.depthFunc(gl.LEQUAL);
    }

    /** The index buffer holds the triangles and then the edges. @param {DrawableMesh} mesh */
    upload(mesh) {
        const gl = this.gl;
        const array = gl.createVertexArray();
        gl.bindVertexArray(array);
        gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
        gl.bufferData(gl.ARRAY_BUFFER, mesh.vertices, gl.STATIC_DRAW);
        for (const attribute of [0, 1]) {
            gl.enableVertexAttribArray(attribute);
            gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, 24, 12 * attribute);
        }
        gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
        gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, mesh.triangles.byteLength + mesh.edges.byteLength, gl.STATIC_DRAW);
        gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, 0, mesh.triangles);
        gl.bufferSubData(gl.ELEMENT_ARRAY_BUFFER, mesh.triangles.byteLength, mesh.edges);
        this.uploaded.set(mesh, array);
        return array;
    }

    /** @param {Picture} picture */
    begin(picture) {
        const gl = this.gl;
        gl.uniformMatrix4fv(
            this.uniforms.projection,
            false,
            picture.camera.projection(gl.canvas.width / gl.canvas.height, picture.whole),
        );
        gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
        gl.enable(gl.DEPTH_TEST);
        gl.depthMask(true);
        gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
        return picture.camera.viewer();
    }

    /** @param {Solid} solid @param {ReturnType<Renderer['begin']>} seen */
    use(solid, seen) {
        const gl = this.gl;
        const columns = UNIT_VECTORS.flatMap((axis) => seen.direction(turned(solid.pose.rotation, axis)));
        gl.bindVertexArray(this.uploaded.get(solid.mesh) ?? this.upload(solid.mesh));
        gl.uniformMatrix3fv(this.uniforms.rotation, false, columns);
        gl.uniform3fv(this.uniforms.shift, seen.point(solid.pose.position));
    }

    /** @param {number} style @param {number[]} colour */
    paint(style, colour) {
        this.gl.uniform1i(this.uniforms.style, style);
        this.gl.uniform4fv(this.uniforms.colour, colour);
    }

    /** @param {number} mode @param {number} first @param {number} count */
    drawIndices(mode, first, count) {
        this.gl.drawElements(mode, count, this.gl.UNSIGNED_INT, 4 * first);
    }

    /** @param {number} mode @param {number[][]} points As the eye sees them. */
    drawLoose(mode, points) {
        const gl = this.gl;
        if (!points.length) return;
        gl.bindVertexArray(null);
        gl.bindBuffer(gl.ARRAY_BUFFER, this.looseVertices);
        gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(points.flat()), gl.STREAM_DRAW);
        gl.enableVertexAttribArray(0);
        gl.vertexAttribPointer(0, 3, gl.FLOAT, false, 0, 0);
        gl.uniformMatrix3fv(this.uniforms.rotation, false, UNIT_VECTORS.flat());
        gl.uniform3f(this.uniforms.shift, 0, 0, 0);
        gl.drawArrays(mode, 0, points.length);
    }

    /** Opaque solids first, then the others from the farthest, then all that shows through. @param {Picture} picture */
    draw(picture) {
        const gl = this.gl;
        const seen = this.begin(picture);
        const ranked = picture.solids.map((solid) => ({
            solid,
            rank: solid.opacity < 1 ? seen.point(solid.pose.position)[2] : -Number.MAX_VALUE,
        }));
        for (const { solid } of ranked.sort((a, b) => a.rank - b.rank)) {
            const { mesh, colour, opacity } = solid;
            this.use(solid, seen);
            gl.depthMask(opacity === 1);
            this.paint(SHADED, [...colour, opacity]);
            gl.enable(gl.POLYGON_OFFSET_FILL);
            this.drawIndices(gl.TRIANGLES, 0, mesh.triangles.length);
            gl.disable(gl.POLYGON_OFFSET_FILL); // Some drivers offset lines too, and by chance amounts.
            this.paint(FLAT, [...colour.map((part) => part * (0.6 - 0.3 * opacity)), Math.min(0.6, 1.2 * opacity)]);
            this.drawIndices(gl.LINES, mesh.triangles.length, mesh.edges.length);
        }
        gl.disable(gl.DEPTH_TEST);
        this.paint(FLAT, [...picture.litColour, 0.3]);
        for (const solid of picture.solids.filter((each) => each.litFaces.length)) {
            const starts = solid.mesh.faceStarts;
            this.use(solid, seen);
            for (const face of solid.litFaces)
                this.drawIndices(gl.TRIANGLES, 3 * starts[face], 3 * (starts[face + 1] - starts[face]));
        }
        this.paint(MARKER, TRAIL_COLOUR);
        gl.uniform1f(this.uniforms.pointSize, 7 * devicePixelRatio);
        this.drawLoose(gl.POINTS, picture.trail.map(seen.point));
        this.paint(MARKER, [...picture.litColour, 1]);
        gl.uniform1f(this.uniforms.pointSize, (picture.markers.length > 20 ? 10 : 16) * devicePixelRatio);
        this.drawLoose(gl.POINTS, picture.markers.map(seen.point));
    }

    /**
     * The id of the solid at a pixel, or -1. It draws each solid in the colour that spells its id, off the screen,
     * where no colours are blended at the edges.
     * @param {Picture} picture @param {number} x From the left. @param {number} y From the bottom.
     */
    pick(picture, x, y) {
        const gl = this.gl;
        const target = gl.createFramebuffer();
        gl.bindFramebuffer(gl.FRAMEBUFFER, target);
        const stores = [
            [gl.RGBA8, gl.COLOR_ATTACHMENT0],
            [gl.DEPTH_COMPONENT24, gl.DEPTH_ATTACHMENT],
        ].map(([format, attachment]) => {
            const store = gl.createRenderbuffer();
            gl.bindRenderbuffer(gl.RENDERBUFFER, store);
            gl.renderbufferStorage(gl.RENDERBUFFER, format, gl.drawingBufferWidth, gl.drawingBufferHeight);
            gl.framebufferRenderbuffer(gl.FRAMEBUFFER, attachment, gl.RENDERBUFFER, store);
            return store;
        });
        const seen = this.begin(picture);
        for (const solid of picture.solids) {
            this.use(solid, seen);
            this.paint(FLAT, [...[0, 8, 16].map((bits) => (((solid.id + 1) >> bits) & 255) / 255), 1]);
            this.drawIndices(gl.TRIANGLES, 0, solid.mesh.triangles.length);
        }
        const pixel = new Uint8Array(4);
        gl.readPixels(x, y, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, pixel);
        gl.deleteFramebuffer(target);
        for (const store of stores) gl.deleteRenderbuffer(store);
        return (pixel[0] | (pixel[1] << 8) | (pixel[2] << 16)) - 1;
    }
}

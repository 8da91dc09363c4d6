// The model in three dimensions. Points are moved and projected here; WebGL only fills the triangles.
"use strict";
(function () {
  const byId = (id) => document.getElementById(id);
  const gl = byId("scene") && byId("solid").getContext("webgl2", { preserveDrawingBuffer: true });
  if (!gl) return; // the still pictures stay
  byId("scene").hidden = false;
  document.body.classList.add("live");

  const SHADES = 12, SWING = 0.08, MODE_FRAMES = 60, BAR_WIDTH = 2;
  const arrays = (kind) =>
    [...document.querySelectorAll(`script.${kind}`)].map((script) => {
      const bytes = Uint8Array.from(atob(script.textContent), (c) => c.charCodeAt(0));
      return Object.assign(new Float32Array(bytes.buffer), { name: script.dataset.name });
    });
  const [points] = arrays("points"), [origin] = arrays("origin"), [bars] = arrays("bars"), [contacts] = arrays("contacts");
  const triangles = Uint32Array.from(arrays("triangles")[0]), fields = arrays("field"), spots = arrays("spots");
  const count = points.length / 3, largest = (values) => values.reduce((top, v) => Math.max(top, Math.abs(v)), 0);

  const box = [0, 1, 2].map((axis) => {
    const along = points.filter((_, i) => i % 3 === axis);
    return [along.reduce((a, b) => Math.min(a, b)), along.reduce((a, b) => Math.max(a, b))];
  });
  const sides = box.map(([a, b]) => b - a), size = Math.hypot(...sides), centre = box.map(([a, b]) => (a + b) / 2);

  // An animation is a sum of shapes, each with a history.
  const wave = Array.from({ length: MODE_FRAMES }, (_, k) => Math.cos((2 * Math.PI * k) / MODE_FRAMES));
  const animations = [{ name: "undeformed", shapes: [], histories: [[0]] }];
  if (arrays("shape").length > 0)
    animations.push({ name: "motion", shapes: arrays("shape"), histories: arrays("history"), times: arrays("times")[0] });
  for (const mode of arrays("mode")) animations.push({ name: mode.name, shapes: [mode], histories: [wave] });
  for (const a of animations) a.gain = a.shapes.length && (SWING * size) / (largest(a.shapes[0]) * largest(a.histories[0]) || 1);

  const palette = Array.from({ length: SHADES }, (_, k) => {
    const probe = document.body.appendChild(Object.assign(document.createElement("i"), { className: `s${k}` }));
    const colour = getComputedStyle(probe).color;
    probe.remove();
    return colour;
  });

  function makeProgram() {
    const program = gl.createProgram();
    const sources = [
      [gl.VERTEX_SHADER, `in vec4 point; out vec4 seen; uniform vec3 scale;
        void main() { seen = point; gl_Position = vec4(point.xyz * scale, 1); }`],
      [gl.FRAGMENT_SHADER, `precision highp float; in vec4 seen; out vec4 colour; uniform vec3 palette[${SHADES}];
        void main() {
          vec3 shade = seen.w < 0.0 ? vec3(0.72) : palette[min(int(seen.w * ${SHADES}.0), ${SHADES - 1})];
          vec3 normal = normalize(cross(dFdx(seen.xyz), dFdy(seen.xyz)));
          colour = vec4(shade * (0.62 + 0.38 * abs(dot(normal, vec3(-0.2, 0.3, 0.93)))), 1);
        }`],
    ];
    for (const [kind, source] of sources) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, `#version 300 es\n${source}`);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    gl.uniform3fv(gl.getUniformLocation(program, "palette"), palette.flatMap((c) => c.match(/\d+/g).map((v) => v / 255)));
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, triangles, gl.STATIC_DRAW);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribPointer(0, 4, gl.FLOAT, false, 0, 0);
    gl.enable(gl.DEPTH_TEST);
    return program;
  }
  const program = makeProgram(), pen = byId("marks").getContext("2d"), seen = new Float32Array(4 * count);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  let view, playing = false;

  // Right, up and towards the eye.
  function axes() {
    const [c, s, level, tilt] = [Math.cos(view.yaw), Math.sin(view.yaw), Math.cos(view.pitch), Math.sin(view.pitch)];
    return [[c, s, 0], [-s * tilt, c * tilt, level], [s * level, -c * level, tilt]];
  }

  // A flat model is seen square on.
  function home() {
    const [yaw, pitch] = !sides[1] ? [0, 0] : !sides[2] ? [0, Math.PI / 2] : !sides[0] ? [Math.PI / 2, 0] : [0.52, 0.44];
    view = { yaw, pitch, pan: [0, 0] };
    const [across, high] = axes().map((axis) => dot(axis.map(Math.abs), sides) + 2.5 * SWING * size);
    view.zoom = Math.min((byId("solid").clientWidth - 200) / across, byId("solid").clientHeight / high);
  }

  function project(frame, x, y, z, out, at) {
    for (let k = 0; k < 3; k++) {
      const [a, b, c] = frame[k];
      out[at + k] = view.zoom * (a * (x - centre[0]) + b * (y - centre[1]) + c * (z - centre[2])) + (view.pan[k] || 0);
    }
    return out;
  }

  function drawBars() {
    const corners = new Float32Array(12 * bars.length);
    for (let i = 0; i < bars.length; i += 2) {
      const ends = [bars[i], bars[i + 1]].map((vertex) => seen.subarray(4 * vertex, 4 * vertex + 4));
      const dx = ends[1][0] - ends[0][0], dy = ends[1][1] - ends[0][1], half = BAR_WIDTH / (Math.hypot(dx, dy) || 1);
      [[0, 1], [0, -1], [1, 1], [1, 1], [0, -1], [1, -1]].forEach(([end, side], k) => {
        const [x, y, z, value] = ends[end];
        corners.set([x - side * half * dy, y + side * half * dx, z, value], 12 * i + 4 * k);
      });
    }
    gl.bufferData(gl.ARRAY_BUFFER, corners, gl.STREAM_DRAW);
    gl.drawArrays(gl.TRIANGLES, 0, corners.length / 4);
  }

  // A mark is a position and a vertex, which is -1 inside a solid.
  function drawMarks(marks, width, height, draw) {
    for (let i = marks.length - 4; i >= 0; i -= 4) {
      const inner = [0, 1, 2].map((k) => marks[i + k] - origin[k]), vertex = marks[i + 3];
      const [x, y] = vertex < 0 ? project(axes(), ...inner, [], 0) : seen.subarray(4 * vertex);
      pen.beginPath();
      draw(width / 2 + x, height / 2 - y, i / 4 + 1);
    }
  }

  const figure = (value) => (value === 0 ? "0" : value < 1e-4 ? value.toExponential(2) : value.toPrecision(3));

  function drawOverlay(field, width, height) {
    Object.assign(pen, { font: "12px system-ui", textAlign: "center", textBaseline: "middle", strokeStyle: "#000" });
    const paint = (fill) => ((pen.fillStyle = fill), pen.fill(), pen.stroke(), (pen.fillStyle = "#000"));
    drawMarks(contacts, width, height, (x, y) => {
      for (const [dx, dy] of [[0, 5], [5, 0], [0, -5], [-5, 0], [0, 5]]) pen.lineTo(x + dx, y + dy);
      paint("#fff");
    });
    drawMarks(spots[byId("colour").selectedIndex] || [], width, height, (x, y, rank) => {
      pen.arc(x, y, 2, 0, 2 * Math.PI);
      pen.lineTo(x + 9, y - 9);
      pen.stroke();
      pen.beginPath();
      pen.arc(x + 14, y - 14, 8, 0, 2 * Math.PI);
      paint("#fff");
      pen.fillText(rank, x + 14, y - 13);
    });
    const [right, up] = axes();
    for (let axis = 0; axis < 3; axis++) {
      if (Math.hypot(right[axis], up[axis]) < 0.1) continue;
      pen.stroke(new Path2D(`M50 ${height - 50}l${28 * right[axis]} ${-28 * up[axis]}`));
      pen.fillText("xyz"[axis], 50 + 38 * right[axis], height - 50 - 38 * up[axis]);
    }
    pen.textAlign = "left";
    for (let k = 0; field && k <= SHADES; k++) {
      pen.fillStyle = palette[k] || "#0000";
      pen.fillRect(width - 90, 300 - 22 * (k + 1), 16, 22);
      pen.fillStyle = "#000";
      if (k % 2 === 0) pen.fillText(figure((field[count] * k) / SHADES), width - 68, 300 - 22 * k);
    }
  }

  function draw() {
    const field = fields[byId("colour").selectedIndex], animation = animations[byId("deform").selectedIndex];
    const moment = Number(byId("moment").value), moved = points.slice(), frame = axes();
    const { clientWidth: width, clientHeight: height } = byId("solid");
    animation.shapes.forEach((shape, k) => {
      const factor = animation.gain * animation.histories[k][moment];
      for (let i = 0; i < moved.length; i++) moved[i] += factor * shape[i];
    });
    for (let i = 0; i < count; i++) {
      project(frame, moved[3 * i], moved[3 * i + 1], moved[3 * i + 2], seen, 4 * i);
      seen[4 * i + 3] = field && field[i] >= 0 ? field[i] / (field[count] || 1) : -1;
    }
    for (const id of ["solid", "marks"])
      Object.assign(byId(id), { width: width * devicePixelRatio, height: height * devicePixelRatio });
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniform3f(gl.getUniformLocation(program, "scale"), 2 / width, 2 / height, -1 / (view.zoom * size));
    gl.bufferData(gl.ARRAY_BUFFER, seen, gl.STREAM_DRAW);
    gl.drawElements(gl.TRIANGLES, triangles.length, gl.UNSIGNED_INT, 0);
    drawBars();
    pen.scale(devicePixelRatio, devicePixelRatio);
    drawOverlay(field, width, height);
    byId("caption").textContent =
      (field ? `The colour is the peak over all time of ${field.name}. ` : "") +
      (animation.times ? `Motion from rest at ${animation.times[moment].toPrecision(4)} s, times ${animation.gain.toPrecision(2)}.` : "");
  }

  function advance() {
    if (!playing) return;
    byId("moment").value = (Number(byId("moment").value) + 1) % (Number(byId("moment").max) + 1);
    draw();
    requestAnimationFrame(advance);
  }

  function chooseAnimation() {
    const history = animations[byId("deform").selectedIndex].histories[0];
    byId("moment").max = history.length - 1;
    byId("moment").value = history.map(Math.abs).indexOf(largest(history));
    draw();
  }

  for (const { name } of [...fields, { name: "none" }]) byId("colour").add(new Option(name));
  for (const { name } of animations) byId("deform").add(new Option(name));
  byId("colour").onchange = byId("moment").oninput = window.onresize = draw;
  byId("deform").onchange = chooseAnimation;
  byId("home").onclick = () => (home(), draw());
  byId("play").disabled = animations.length === 1;
  byId("play").onclick = () => {
    if (byId("deform").selectedIndex === 0) (byId("deform").selectedIndex = 1), chooseAnimation();
    playing = !playing;
    byId("play").textContent = playing ? "Pause" : "Play";
    advance();
  };
  byId("marks").onpointermove = ({ buttons, shiftKey, movementX, movementY }) => {
    if (!buttons) return;
    if (shiftKey) view.pan = [view.pan[0] + movementX, view.pan[1] - movementY];
    else Object.assign(view, { yaw: view.yaw - movementX / 150, pitch: view.pitch + movementY / 150 });
    draw();
  };
  byId("marks").onwheel = (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    const factor = Math.exp(-event.deltaY / 500);
    Object.assign(view, { zoom: view.zoom * factor, pan: view.pan.map((x) => x * factor) });
    draw();
  };
  home();
  chooseAnimation();
})();

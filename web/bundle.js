// Bundles the scripts and styles: FOLDER SIZES, where SIZES is JSON of the files in python/.

import { readFileSync } from "node:fs";
import { build } from "esbuild";

const REPORT = "../host/squitterbench/views/report/web";
const SHARED = "byId, box, clamp, defineHatching, draw, drawFrame, drawPath, drawText, firstIndex";

// The report's scripts share one scope, so here they become one module.
const report = {
  name: "report",
  setup(bundler) {
    bundler.onResolve({ filter: /^report$/ }, ({ path }) => ({ path, namespace: "report" }));
    bundler.onLoad({ filter: /./, namespace: "report" }, () => {
      const scripts = ["svg", "pulses"].map((name) => readFileSync(`${REPORT}/scripts/${name}.js`));
      return { contents: `${scripts.join("\n")}\nexport { ${SHARED} };` };
    });
  },
};

await build({
  entryPoints: ["src/main.js", "src/worker.js", "src/site.css"],
  outdir: process.argv[2],
  define: { FILE_SIZES: process.argv[3] },
  alias: { "report-styles": `${REPORT}/styles` },
  plugins: [report],
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  logLevel: "warning",
});

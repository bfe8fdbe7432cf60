import { build } from "esbuild";

await build({
  entryPoints: { cli: "cli/main.ts", index: "src/rules/index.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
});

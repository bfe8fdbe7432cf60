import type { RuleReadings } from "../../rules/readings.js";
import { builder } from "./builder.js";

export const ReadingsType = builder.objectRef<RuleReadings>("Readings").implement({
  description: "How two points that the Atlas leaves open are read. Both can decide a verdict.",
  fields: (t) => ({
    excessLatent: t.exposeString("excessLatent", {
      description:
        "`counts`, the default, or `ignored`: latent ASC beyond its limit is then no ASC, and no breach.",
    }),
    dabMinting: t.exposeString("dabMinting", {
      description:
        "`ignored`, the default, or `counts`: what the Prime can mint now is then part of its DAB.",
    }),
  }),
});

export const READINGS_FIELD = {
  type: ReadingsType,
  nullable: true,
  description: "The readings that it follows. Null under SPEC, which has none.",
} as const;

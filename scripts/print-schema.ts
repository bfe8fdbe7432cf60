import { writeFileSync } from "node:fs";
import { printSchema } from "graphql";
import { schema } from "../src/api/graphql/schema.js";

writeFileSync("schema.graphql", `${printSchema(schema)}\n`);

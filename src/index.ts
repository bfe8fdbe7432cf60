import { ponder } from "ponder:registry";
import { currentApp } from "./indexing/app.js";
import { registerHandlers } from "./indexing/handlers.js";

registerHandlers(ponder, currentApp());

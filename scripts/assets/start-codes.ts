import { compileKernel } from "../assemblyscript.js";

compileKernel("start-codes", ["src/media/assembly/start-codes.ts"]);

/** Serves the built page to this machine alone, until it is interrupted. */

import { serve } from "./browser.js";
import { PAGE } from "./paths.js";

/** If it is taken, the next free one is used. */
const PORT = 8000;

const { url } = await serve(PAGE, Number(process.env.PORT ?? PORT));
console.log(`Open ${url} in your browser. Ctrl+C stops the server.`);

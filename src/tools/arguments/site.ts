/** The options of tools that serve a site with a guard. */
import { text } from "../../io/command-line/values.js";

export const passwordFile = text.about("a file whose first line is the password").called("FILE").optional();
export const hostNames = text
  .about("a host name that browsers reach it by, such as a proxy's")
  .called("NAME")
  .many()
  .default([]);

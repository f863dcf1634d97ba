// The board. Each module connects its own part of the page; they hear of a new plan in this order.
import "./planned.js";
import "./header.js";
import "./cautions.js";
import "./selection.js";
import "./trial.js";
import "./moving.js";
import "./keys.js";
import "./shop.js";
import "./views.js";
import "./memory.js";
import "./reading.js";
import "./opening.js";
import "./downloads.js";
import { follow } from "./session.js";

follow();

import { execTarget, localTarget } from "../../adapters/agent/target.js";
import { NoVerdict } from "../../spec/errors.js";
import type { AgentOptions, Connector } from "../../spec/target.js";
import { checkOptions } from "./options.js";

const LIMITS = ["startTimeout", "stepTimeout", "terminal"] as const;

/** This machine's kernel. */
export function localKernel(limits: AgentOptions = {}): Connector {
  checkOptions("localKernel", limits, LIMITS);
  return localTarget(limits);
}

/** A shell command whose input and output reach an agent. */
export function agentCommand(command: string, limits: AgentOptions = {}): Connector {
  if (typeof command !== "string") throw new NoVerdict("agentCommand: the command is given as one string");
  checkOptions("agentCommand", limits, LIMITS);
  return execTarget(command, limits);
}

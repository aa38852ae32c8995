import { fieldOf, mcpToolServerKind, SERVER_LABEL } from "@scopeward/crds";
import { validate } from "../../../files/validation.ts";
import { UsageError } from "../../../output/exit.ts";
import { nameOf } from "../names.ts";
import type { InitOptions } from "../options.ts";
import type { Draft } from "../starter.ts";
import { yamlOf } from "../yaml.ts";
import { deploymentOf, MAX_PROCESSES } from "./deployment.ts";
import { inspectCommand } from "./inspect.ts";

/** The first run of `npx` or `uvx` downloads the server. */
const DEFAULT_TIMEOUT_SECONDS = 120;

const COMMENTS = {
  hideRoots: "The server asks clients for their roots, and may let those replace the folders in its arguments.",
  maxProcesses: "Each session has a process. Raise this together with the Deployment's memory limit.",
};

/** For a stdio server. */
export async function draftFromCommand(command: string[], options: InitOptions): Promise<Draft> {
  const { namespace, image, timeout = DEFAULT_TIMEOUT_SECONDS } = options;
  const [error] = validate(mcpToolServerKind.spec, { upstream: { transport: "Stdio", command } }).errors;
  if (error)
    throw new UsageError(`The command does not fit an MCPToolServer: ${fieldOf(error.path)} ${error.message}.`);
  if (image !== undefined && !/^[A-Za-z0-9[][-\w.:/@[\]]*$/.test(image))
    throw new UsageError("--image must be the name of a container image, such as node:24-slim.");

  const { inventory, hasAskedForRoots } = await inspectCommand(command, timeout);
  const name = nameOf(options.name, inventory.title);
  const upstream = {
    transport: "Stdio",
    command,
    ...(hasAskedForRoots && { hideRoots: true }),
    ...(image && { maxProcesses: MAX_PROCESSES }),
  };
  const deployment = image && yamlOf(deploymentOf(name, namespace, image));
  return {
    name,
    inventory,
    spec: { upstream },
    heading: [`Its pods carry the label \`${SERVER_LABEL}: ${name}\`.`],
    upstreamComments: COMMENTS,
    workload:
      deployment &&
      `# The MCPToolServer's command runs in this container. Add the volumes and variables that it needs.\n${deployment}`,
    notes: [
      image
        ? "The command ran on this machine. In the pod, its program and any path in its arguments must exist too."
        : "For a cluster, label the pods of an image that has the command, or give --image to get a Deployment.",
    ],
  };
}

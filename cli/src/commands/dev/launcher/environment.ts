import type { Environment } from "@scopeward/core";

/** These configure Scopeward itself, and may hold its keys. */
const OWN_VARIABLES = /^(SCOPEWARD_.*|DATABASE_URL)$/;

/** A process gets the user's environment, as it gets its container's in a pod. */
export function processEnvironmentOf(environment: Environment): Environment {
  return Object.fromEntries(Object.entries(environment).filter(([name]) => !OWN_VARIABLES.test(name)));
}

/** Replaces `$(NAME)` and `$$`, as Kubernetes does in a container's command. An unknown name stays as it is. */
export function expandVariables(argument: string, environment: Environment): string {
  return argument.replace(/\$\$|\$\(([^)]*)\)/g, (whole, name: string | undefined) => {
    if (name === undefined) return "$";
    return (Object.hasOwn(environment, name) ? environment[name] : undefined) ?? whole;
  });
}

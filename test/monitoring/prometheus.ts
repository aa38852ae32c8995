import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Teardown } from "@scopeward/core";
import { postForm } from "../harness/calls.ts";
import { Process } from "../harness/process.ts";
import { PROMETHEUS } from "../harness/programs.ts";
import { reservePort, scratchFolder } from "../harness/scratch.ts";
import { RULE_FILE, SCRAPE_JOBS } from "./shipped.ts";

export interface Sample {
  labels: Record<string, string>;
  value: number;
}

export interface Pod {
  metadata: { namespace: string; name: string; labels: Record<string, string> };
  spec: { containers: Container[]; initContainers?: Container[] };
}

interface Container {
  ports?: { name: string; containerPort: number }[];
}

/** Imitates Prometheus's pod discovery, which Debian's build lacks: one target for each port. */
function targetsOf({ metadata, spec }: Pod, portsHere: Record<string, number>) {
  const podLabels = Object.entries(metadata.labels).map(([name, value]) => [
    `label_${name.replace(/\W/g, "_")}`,
    value,
  ]);
  const ports = [...spec.containers, ...(spec.initContainers ?? [])].flatMap((container) => container.ports ?? []);
  return ports.map(({ name }) => {
    const facts = [["name", metadata.name], ["phase", "Running"], ["container_port_name", name], ...podLabels];
    const labels = Object.fromEntries(facts.map(([fact, value]) => [`__meta_kubernetes_pod_${fact}`, value]));
    return {
      targets: [`127.0.0.1:${portsHere[name]}`],
      labels: { ...labels, __meta_kubernetes_namespace: metadata.namespace },
    };
  });
}

/** A real Prometheus with the shipped jobs and rules, which scrapes each second. */
export class Prometheus {
  readonly #folder: string;
  readonly #url: string;

  private constructor(folder: string, url: string) {
    this.#folder = folder;
    this.#url = url;
  }

  static async start(teardown: Teardown): Promise<Prometheus> {
    const folder = scratchFolder(teardown);
    const address = `127.0.0.1:${await reservePort()}`;
    const scrape_configs = SCRAPE_JOBS.map(({ kubernetes_sd_configs: _, ...job }) => ({
      ...job,
      scrape_interval: "1s",
      file_sd_configs: [{ files: ["pods.json"] }],
    }));
    const config = { global: { evaluation_interval: "1s" }, rule_files: [RULE_FILE], scrape_configs };
    writeFileSync(join(folder, "prometheus.yml"), JSON.stringify(config));
    const flags = [
      `--config.file=${join(folder, "prometheus.yml")}`,
      `--storage.tsdb.path=${join(folder, "data")}`,
      `--web.listen-address=${address}`,
      "--scrape.discovery-reload-interval=100ms",
    ];
    const server = new Process(PROMETHEUS, flags);
    teardown.defer(() => server.stop("SIGKILL"));
    await server.line("stderr", /ready to receive web requests/);
    return new Prometheus(folder, `http://${address}`);
  }

  /** Each pod comes with a map from its port names to loopback ports. */
  discover(...pods: [Pod, Record<string, number>][]): void {
    const draft = join(this.#folder, "draft");
    writeFileSync(draft, JSON.stringify(pods.flatMap(([pod, ports]) => targetsOf(pod, ports))));
    renameSync(draft, join(this.#folder, "pods.json"));
  }

  async query(query: string): Promise<Sample[]> {
    const { json } = await postForm(`${this.#url}/api/v1/query`, { query });
    if (json.status !== "success") throw new Error(`${query}: ${json.error}`);
    return json.data.result.map(({ metric, value }) => ({ labels: metric, value: Number(value[1]) }));
  }

  /** NaN if there is no sample. */
  async sum(series: string): Promise<number> {
    return (await this.query(`sum(${series})`))[0]?.value ?? Number.NaN;
  }
}

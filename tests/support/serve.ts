/** The checkout on a loopback server, as a user's Deno would import it. */

export const ROOT = new URL("../../", import.meta.url);

/** Keeps a proxy from coming between a child process and that server. */
export const DIRECT = {
  NO_PROXY: ["127.0.0.1", Deno.env.get("NO_PROXY") ?? Deno.env.get("no_proxy")].join(),
};

/** Serves the checkout while `work` runs. It is given the host and the paths asked for so far. */
export async function whileServed<A>(
  work: (host: string, served: readonly string[]) => Promise<A>,
): Promise<A> {
  const served: string[] = [];
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url);
    served.push(pathname);
    const type = pathname.endsWith(".wasm") ? "application/wasm" : "application/typescript";
    const body = await Deno.readFile(new URL(`.${pathname}`, ROOT));
    return new Response(body, { headers: { "content-type": type } });
  });
  try {
    return await work(`127.0.0.1:${server.addr.port}`, served);
  } finally {
    await server.shutdown();
  }
}

// A target can make gdb open files, and any page in the user's browser can reach loopback. So the
// relay goes by the `Origin` header, which a browser sets and a page cannot.

const LOOPBACK = /^https?:\/\/(localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/;
const DANGER = "A page that poses as a target can make gdb open your files";

/** A URL's `scheme://host:port` as a browser writes it, or undefined if it has no host. */
export function originOf(url: string): string | undefined {
  if (!URL.canParse(url)) return undefined;
  const { protocol, host } = new URL(url);
  return host === "" || protocol === "file:" ? undefined : `${protocol}//${host}`;
}

/** Why a connection with this `Origin` header is refused, or undefined if it is taken. */
export function refusalOf(
  header: string | undefined,
  allowed: readonly string[],
): string | undefined {
  if (header === undefined) {
    return "refused a client that names no origin. Have it send the header Origin: http://localhost.";
  }
  const origin = originOf(header);
  if (origin === undefined) {
    return `refused a page with a null origin, such as a file or a sandboxed frame, which any site can make. ${DANGER}. Serve yours from http://localhost.`;
  }
  if (LOOPBACK.test(origin) || allowed.includes(origin)) return undefined;
  return `refused a page from ${origin}. ${DANGER}. If you trust that site, add --origin ${origin}`;
}

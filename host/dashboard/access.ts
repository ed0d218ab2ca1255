// Who may reach the dashboard, and what a browser lets its pages do.
import { randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

const TOKEN_BYTES = 24;
const LOOPBACK_NAMES = ["localhost", "127.0.0.1", "[::1]"];

export const makeToken = (): string => randomBytes(TOKEN_BYTES).toString("base64url");

function isSame(given: string, token: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(token)];
  return a.length === b.length && timingSafeEqual(a, b);
}

/**
 * What follows the token in the request's path, or undefined if the request is refused. The token is in the path
 * because a cookie would go to every other server on this machine too. The Host check defeats a rebound DNS name.
 */
export function admit({ url = "", method, headers, socket }: IncomingMessage, token: string): string | undefined {
  const { host = "", origin, upgrade } = headers;
  if (!LOOPBACK_NAMES.some((name) => host === `${name}:${socket.localPort ?? ""}`)) return undefined;
  const onlyReads = method === "GET" && upgrade === undefined;
  if (origin === undefined ? !onlyReads : origin !== `http://${host}`) return undefined;
  const [, given = "", route] = /^\/([^/]+)\/([^?]*)/.exec(url) ?? [];
  return isSame(given, token) ? route : undefined;
}

const ALWAYS = "default-src 'none'; script-src 'self'; base-uri 'none'; form-action 'none'";
const PAGE_POLICY =
  `${ALWAYS}; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; frame-ancestors 'none'; ` +
  "require-trusted-types-for 'script'";
/** The pendant's package styles its chooser inline and builds it from strings, so it gets a frame of its own. */
const PENDANT_POLICY = `${ALWAYS}; style-src 'self' 'unsafe-inline'; frame-ancestors 'self'`;

export function safetyHeaders(route?: string): Record<string, string> {
  return {
    "Content-Security-Policy": route === "pendant.html" ? PENDANT_POLICY : PAGE_POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
  };
}

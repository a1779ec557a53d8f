/** A refusal or an outage. Branch on `code`: UNAVAILABLE says nothing about the token. */
export class AuthError extends Error {
  override readonly name = "AuthError";

  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    options?: ErrorOptions,
  ) {
    super(`${code}: ${detail}`, options);
  }
}

export interface Tokens {
  accessToken: string;
  refreshToken: string;
  /** In seconds. */
  expiresIn: number;
}

/** Whom a token stands for. The id is empty for an application's own token. */
export interface User {
  id: string;
  username: string;
  email: string;
  roles: string[];
}

/** The fields that we read. Each route fills in some of them. */
interface Reply {
  access_token: string;
  refresh_token: string;
  expires_in: number;
  valid: boolean;
  allowed: boolean;
  user_id: string;
  username: string;
  email: string;
  roles: string[];
  code?: string;
  detail?: string;
}

/** Signs in the users of one tenant, and accepts only their tokens. */
export class AuthClient {
  readonly #base: string;

  constructor(
    serverUrl: string,
    private readonly tenant = "default",
    private readonly timeoutMs = 10_000,
  ) {
    this.#base = `${serverUrl.replace(/\/+$/, "")}/api/v1/auth`;
  }

  /** Signs in by username or e-mail address. */
  login(name: string, password: string): Promise<Tokens> {
    return this.#tokens("/login", { username: name, password, tenant: this.tenant });
  }

  /** Spends a refresh token for the next pair. */
  refresh(refreshToken: string): Promise<Tokens> {
    return this.#tokens("/refresh", { refresh_token: refreshToken });
  }

  /** Ends the session, and with it its access tokens. */
  async logout(refreshToken: string): Promise<void> {
    await this.#post("/logout", { refresh_token: refreshToken });
  }

  async validateToken(token: string): Promise<User> {
    const reply = await this.#post("/verify", { token, tenant: this.tenant }, "valid");
    return { id: reply.user_id, username: reply.username, email: reply.email, roles: reply.roles };
  }

  /** A denial is false; a bad token or an outage is an AuthError. */
  async checkPermission(token: string, resource: string, action: string): Promise<boolean> {
    try {
      await this.#post("/verify", { token, tenant: this.tenant, resource, action }, "allowed");
      return true;
    } catch (error) {
      if (error instanceof AuthError && error.code === "PERMISSION_DENIED") return false;
      throw error;
    }
  }

  async #tokens(path: string, body: Record<string, string>): Promise<Tokens> {
    const reply = await this.#post(path, body, "access_token");
    return { accessToken: reply.access_token, refreshToken: reply.refresh_token, expiresIn: reply.expires_in };
  }

  /** A reply without the expected field is a proxy's or another site's, and never a yes. */
  async #post(path: string, body: Record<string, string>, expect?: keyof Reply): Promise<Reply> {
    let response: Response;
    let reply: Reply | null;
    try {
      response = await fetch(this.#base + path, {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body: JSON.stringify(body),
        redirect: "error",
        signal: AbortSignal.timeout(this.timeoutMs),
      });
      reply = (response.status === 204 ? {} : await response.json()) as Reply | null;
    } catch (cause) {
      throw new AuthError(503, "UNAVAILABLE", "no answer from the server", { cause });
    }
    if (reply && response.ok && (expect ? reply[expect] : response.status === 204)) return reply;
    if (reply?.code && !response.ok) throw new AuthError(response.status, reply.code, reply.detail ?? "");
    throw new AuthError(503, "UNAVAILABLE", `unexpected reply with status ${response.status}`);
  }
}

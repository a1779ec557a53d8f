package authcenter;

/** Signs in as AUTH_USERNAME with AUTH_PASSWORD at AUTH_SERVER_URL, and tries every operation. */
public final class Demo {
  private static final AuthClient CLIENT =
      new AuthClient(System.getenv().getOrDefault("AUTH_SERVER_URL", "http://localhost:8080"));

  private interface Call {
    Object run() throws AuthException;
  }

  private Demo() {}

  /** Takes no arguments. */
  public static void main(String[] args) throws AuthException {
    String name = System.getenv().getOrDefault("AUTH_USERNAME", "");
    String password = System.getenv().getOrDefault("AUTH_PASSWORD", "");
    show("wrong password", () -> CLIENT.login(name, "wrong"));
    show("bad token", () -> may("nonsense", "READ"));
    AuthClient.Tokens tokens = CLIENT.refresh(CLIENT.login(name, password).refreshToken());
    AuthClient.User user = CLIENT.validateToken(tokens.accessToken());
    System.out.println("user: " + user.username() + " " + String.join(",", user.roles()));
    show("read", () -> may(tokens.accessToken(), "READ"));
    show("delete", () -> may(tokens.accessToken(), "DELETE"));
    show("no action", () -> may(tokens.accessToken(), ""));
    CLIENT.logout(tokens.refreshToken());
    show("validate after logout", () -> CLIENT.validateToken(tokens.accessToken()));
    show("refresh after logout", () -> CLIENT.refresh(tokens.refreshToken()));
  }

  private static String may(String token, String action) throws AuthException {
    return CLIENT.checkPermission(token, "knowledge", action) ? "allowed" : "denied";
  }

  private static void show(String step, Call call) {
    try {
      System.out.println(step + ": " + call.run());
    } catch (AuthException error) {
      System.out.println(step + ": " + error.getStatus() + " " + error.getCode());
    }
  }
}

package authcenter;

/** A refusal or an outage. Branch on the code: UNAVAILABLE says nothing about the token. */
public final class AuthException extends Exception {
  private static final long serialVersionUID = 1L;

  private final int status;
  private final String code;

  AuthException(int status, String code, String detail, Throwable cause) {
    super(code + ": " + detail, cause);
    this.status = status;
    this.code = code;
  }

  static AuthException unavailable(String detail, Throwable cause) {
    return new AuthException(503, "UNAVAILABLE", detail, cause);
  }

  public int getStatus() {
    return status;
  }

  public String getCode() {
    return code;
  }
}

using System;
using System.Collections.Generic;
using System.Net;
using System.Net.Http;
using System.Text;
using System.Threading.Tasks;
using Newtonsoft.Json;
using Newtonsoft.Json.Linq;

namespace AuthCenter
{
    /// <summary>A refusal or an outage. Branch on Code: UNAVAILABLE says nothing about the token.</summary>
    public sealed class AuthException : Exception
    {
        internal AuthException(int status, string code, string detail, Exception cause)
            : base(code + ": " + detail, cause)
        {
            Status = status;
            Code = code;
        }

        public int Status { get; }
        public string Code { get; }
    }

    public sealed class Tokens
    {
        [JsonProperty("access_token")] public string AccessToken { get; private set; }
        [JsonProperty("refresh_token")] public string RefreshToken { get; private set; }
        [JsonProperty("expires_in")] public int ExpiresInSeconds { get; private set; }
    }

    /// <summary>Whom a token stands for. Id is empty for an application's own token.</summary>
    public sealed class User
    {
        [JsonProperty("user_id")] public string Id { get; private set; }
        [JsonProperty("username")] public string Username { get; private set; }
        [JsonProperty("email")] public string Email { get; private set; }
        [JsonProperty("roles")] public IList<string> Roles { get; private set; }
    }

    /// <summary>Signs in the users of one tenant, and accepts only their tokens. Make one, and keep it.</summary>
    public sealed class AuthClient : IDisposable
    {
        private readonly HttpClient http;
        private readonly string tenant;

        public AuthClient(Uri server, string tenant = "default")
        {
            if (server == null) throw new ArgumentNullException(nameof(server));
            this.tenant = tenant;
            http = new HttpClient(new HttpClientHandler { AllowAutoRedirect = false, UseCookies = false })
            {
                BaseAddress = new Uri(server.AbsoluteUri.TrimEnd('/') + "/api/v1/auth/"),
                Timeout = TimeSpan.FromSeconds(10),
            };
        }

        /// <summary>Signs in by username or e-mail address.</summary>
        public Task<Tokens> LoginAsync(string name, string password) =>
            PostAsync<Tokens>("login", new { username = name, password, tenant }, "access_token");

        /// <summary>Spends a refresh token for the next pair.</summary>
        public Task<Tokens> RefreshAsync(string refreshToken) =>
            PostAsync<Tokens>("refresh", new { refresh_token = refreshToken }, "access_token");

        /// <summary>Ends the session, and with it its access tokens.</summary>
        public Task LogoutAsync(string refreshToken) =>
            PostAsync<object>("logout", new { refresh_token = refreshToken }, null);

        public Task<User> ValidateTokenAsync(string token) => PostAsync<User>("verify", new { token, tenant }, "valid");

        /// <summary>A denial is false; a bad token or an outage is an AuthException.</summary>
        public async Task<bool> CheckPermissionAsync(string token, string resource, string action)
        {
            try
            {
                var question = new { token, tenant, resource, action };
                return (bool)(await PostAsync<JObject>("verify", question, "allowed").ConfigureAwait(false))["allowed"];
            }
            catch (AuthException error) when (error.Code == "PERMISSION_DENIED")
            {
                return false;
            }
        }

        public void Dispose() => http.Dispose();

        // A reply without the expected field is a proxy's or another site's, and never a yes.
        private async Task<T> PostAsync<T>(string path, object body, string expect) where T : class
        {
            try
            {
                using (var content = new StringContent(JsonConvert.SerializeObject(body), Encoding.UTF8, "application/json"))
                using (var response = await http.PostAsync(path, content).ConfigureAwait(false))
                {
                    if (expect == null && response.StatusCode == HttpStatusCode.NoContent) return null;
                    var reply = JObject.Parse(await response.Content.ReadAsStringAsync().ConfigureAwait(false));
                    var status = (int)response.StatusCode;
                    if (status == 200 && expect != null && reply[expect] != null) return reply.ToObject<T>();
                    if (status >= 400 && reply["code"] != null)
                        throw new AuthException(status, (string)reply["code"], (string)reply["detail"], null);
                    throw new AuthException(503, "UNAVAILABLE", $"unexpected reply with status {status}", null);
                }
            }
            catch (Exception error) when (error is HttpRequestException || error is OperationCanceledException || error is JsonException)
            {
                throw new AuthException(503, "UNAVAILABLE", "no answer from the server", error);
            }
        }
    }
}

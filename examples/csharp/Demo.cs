using System;
using System.Threading.Tasks;

namespace AuthCenter
{
    /// <summary>Signs in as AUTH_USERNAME with AUTH_PASSWORD at AUTH_SERVER_URL, and tries every operation.</summary>
    internal static class Demo
    {
        private static void Main()
        {
            using (var client = new AuthClient(new Uri(Setting("AUTH_SERVER_URL") ?? "http://localhost:8080")))
                RunAsync(client, Setting("AUTH_USERNAME"), Setting("AUTH_PASSWORD")).GetAwaiter().GetResult();
        }

        private static string Setting(string name) => Environment.GetEnvironmentVariable(name);

        private static async Task RunAsync(AuthClient client, string name, string password)
        {
            await ShowAsync("wrong password", client.LoginAsync(name, "wrong"));
            await ShowAsync("bad token", MayAsync(client, "nonsense", "READ"));
            var first = await client.LoginAsync(name, password);
            var tokens = await client.RefreshAsync(first.RefreshToken);
            var user = await client.ValidateTokenAsync(tokens.AccessToken);
            Console.WriteLine($"user: {user.Username} {string.Join(",", user.Roles)}");
            await ShowAsync("read", MayAsync(client, tokens.AccessToken, "READ"));
            await ShowAsync("delete", MayAsync(client, tokens.AccessToken, "DELETE"));
            await ShowAsync("no action", MayAsync(client, tokens.AccessToken, ""));
            await client.LogoutAsync(tokens.RefreshToken);
            await ShowAsync("validate after logout", client.ValidateTokenAsync(tokens.AccessToken));
            await ShowAsync("refresh after logout", client.RefreshAsync(tokens.RefreshToken));
        }

        private static async Task<string> MayAsync(AuthClient client, string token, string action) =>
            await client.CheckPermissionAsync(token, "knowledge", action) ? "allowed" : "denied";

        private static async Task ShowAsync<T>(string step, Task<T> call)
        {
            try
            {
                Console.WriteLine($"{step}: {await call}");
            }
            catch (AuthException error)
            {
                Console.WriteLine($"{step}: {error.Status} {error.Code}");
            }
        }
    }
}

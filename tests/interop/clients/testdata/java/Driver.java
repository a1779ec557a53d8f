import com.google.gson.Gson;
import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.openapitools.client.ApiClient;
import org.openapitools.client.ApiException;
import org.openapitools.client.JSON;

/** Makes the calls that it reads, one a line, through the client that openapi-generator generated. */
public final class Driver {
  private static final ApiClient CLIENT = new ApiClient().setReadTimeout(0).setWriteTimeout(0).setConnectTimeout(0);

  private static String plain(String name) {
    return name.replaceAll("[-_]", "").toLowerCase();
  }

  private static JsonObject perform(JsonObject call) throws Exception {
    Gson gson = JSON.getGson();
    CLIENT.setBasePath(call.get("base").getAsString());
    CLIENT.setBearerToken(call.get("token").getAsString());
    StringBuilder section = new StringBuilder();
    for (String word : call.get("tag").getAsString().split("\\W+")) {
      section.append(Character.toUpperCase(word.charAt(0))).append(word.substring(1));
    }
    Class<?> api = apiNamed(section + "Api");
    Method method = Arrays.stream(api.getMethods())
        .filter(m -> m.getName().equalsIgnoreCase(call.get("operation").getAsString())).findFirst().orElseThrow();

    Map<String, JsonElement> given = new HashMap<>();
    call.getAsJsonArray("path").forEach(
        part -> given.put(plain(part.getAsJsonObject().get("name").getAsString()), part.getAsJsonObject().get("value")));
    for (String source : List.of("parameters", "form")) {
      if (call.has(source)) {
        call.getAsJsonObject(source).entrySet().forEach(entry -> given.put(plain(entry.getKey()), entry.getValue()));
      }
    }
    // Gson runs a model's constructor and then sets the given fields, as a caller would.
    List<Object> arguments = new ArrayList<>();
    for (Parameter parameter : method.getParameters()) {
      boolean isBody = parameter.getType().getName().startsWith("org.openapitools.client.model.");
      JsonElement value = isBody ? call.get("body") : given.get(plain(parameter.getName()));
      arguments.add(value == null ? null : gson.fromJson(value, parameter.getParameterizedType()));
    }

    JsonObject result = new JsonObject();
    try {
      Object reply = method.invoke(api.getConstructor(ApiClient.class).newInstance(CLIENT), arguments.toArray());
      if (reply instanceof File file) {
        result.addProperty("file", Base64.getEncoder().encodeToString(Files.readAllBytes(file.toPath())));
      } else if (reply != null) {
        result.add("body", gson.toJsonTree(reply));
      }
    } catch (InvocationTargetException thrown) {
      if (!(thrown.getCause() instanceof ApiException refusal) || refusal.getCode() < 400) {
        throw new IllegalStateException(thrown.getCause());
      }
      Class<?> model = Class.forName("org.openapitools.client.model." + (call.has("form") ? "TokenError" : "Problem"));
      result.add("error", gson.toJsonTree(gson.fromJson(refusal.getResponseBody(), model)));
    }
    return result;
  }

  /** The generator has its own idea of capitals. */
  private static Class<?> apiNamed(String name) throws ClassNotFoundException {
    for (String file : new File("classes/org/openapitools/client/api").list()) {
      if (file.equalsIgnoreCase(name + ".class")) {
        return Class.forName("org.openapitools.client.api." + file.replace(".class", ""));
      }
    }
    throw new ClassNotFoundException(name);
  }

  public static void main(String[] args) throws Exception {
    BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = lines.readLine(); line != null; line = lines.readLine()) {
      JsonObject result = new JsonObject();
      try {
        result = perform(JsonParser.parseString(line).getAsJsonObject());
      } catch (Exception failure) {
        result.addProperty("failure", failure.toString());
      }
      System.out.write((result + "\n").getBytes(StandardCharsets.UTF_8));
      System.out.flush();
    }
  }
}

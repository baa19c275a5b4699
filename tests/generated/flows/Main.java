package flows;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes random programs over the JDK's API, and finds by mutation what their outputs depend on. It knows nothing of
 * ddst.
 *
 * <p>A flow is a method of straight-line code with one constant or one call on each line. A mutant changes one
 * constant, or leaves out one call. The arguments are the first seed and the number of flows. Three files are written
 * to the working folder: {@code Flows.java}; {@code expected.txt}, with what that prints; and {@code dependences.txt},
 * with the line of an output and a line that it depends on in each row.
 */
public final class Main {
    private final List<String> source = new ArrayList<>(List.of("package flows;", "public class Flows {"));
    private final StringBuilder expected = new StringBuilder();
    private final List<String> dependences = new ArrayList<>();

    private Main() {}

    public static void main(String[] args) throws IOException, ReflectiveOperationException {
        Main main = new Main();
        Api api = new Api();
        StringBuilder calls = new StringBuilder();
        long first = Long.parseLong(args[0]);
        for (long seed = first; seed < first + Long.parseLong(args[1]); seed++) {
            // Neighbouring seeds would begin with nearly the same number.
            main.add(seed, new Generator(api, seed * 0x9E3779B97F4A7C15L).flow());
            calls.append("Parts.reset(); flow").append(seed).append("(); ");
        }
        main.source.add("public static void main(String[] args) throws Throwable { " + calls + "}}");
        Files.write(Path.of("Flows.java"), main.source);
        Files.write(Path.of("expected.txt"), main.expected.toString().getBytes(java.nio.charset.StandardCharsets.UTF_8));
        Files.write(Path.of("dependences.txt"), main.dependences);
    }

    private void add(long seed, List<Step> steps) {
        Execution original = new Execution(steps, -1);
        if (original.thrown != null) {
            throw new AssertionError("flow " + seed + " does not run as it did while it was made", original.thrown);
        }
        source.add("static void flow" + seed + "() throws Throwable {");
        int firstLine = source.size() + 1;
        for (int position = 0; position < steps.size(); position++) {
            source.add(steps.get(position).source(position));
            if (steps.get(position) instanceof Step.Show) {
                expected.append(original.results.get(position)).append('\n');
            } else if (canMutate(steps, position)) {
                for (int output : original.outputsChangedIn(new Execution(steps, position), steps, position)) {
                    dependences.add((firstLine + output) + " " + (firstLine + position));
                }
            }
        }
        source.add("}");
    }

    private static boolean canMutate(List<Step> steps, int position) {
        List<Step> users = steps.stream().filter(step -> step.operands().contains(position)).toList();
        if (steps.get(position) instanceof Step.Constant constant) {
            // Beside an array, a number may say where to write. A mutant would write where the original did not.
            return constant.type() != int.class || users.stream().noneMatch(Main::writesPartOfArray);
        }
        return users.isEmpty();
    }

    private static boolean writesPartOfArray(Step step) {
        java.lang.reflect.Executable method = ((Step.Call) step).method();
        return Api.hasReceiver(method) && List.of(method.getParameterTypes()).stream().anyMatch(Class::isArray);
    }
}

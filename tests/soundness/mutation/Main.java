package mutation;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Random;

/**
 * Changes each constant of each flow in turn. The arguments are a seed and a class of flows.
 *
 * <p>It prints {@code output} and a place for each output, in their order. For each mutant that takes the same path
 * as the original it prints {@code mutant}, the constant's place, and the places of the outputs that differ.
 */
public final class Main {
    private Main() {}

    public static void main(String[] args) throws Exception {
        PrintStream report = System.out;
        Random random = new Random(Long.parseLong(args[0]));
        for (Method flow : flows.Main.flowsOf(new RewritingLoader().loadClass(args[1]))) {
            // The first run initialises classes, which later runs do not.
            Observer.run(flow, Observer.NO_SITE, 0);
            Observer.Run original = Observer.run(flow, Observer.NO_SITE, 0);
            if (original.thrown() != null || !original.equals(Observer.run(flow, Observer.NO_SITE, 0))) {
                throw new IllegalStateException(flow + " fails or varies", original.thrown());
            }
            original.outputs().keySet().forEach(place -> report.println("output " + place));
            for (int site : original.constants()) {
                for (int change : List.of(1, -1, 2 + random.nextInt(999), -2 - random.nextInt(999))) {
                    Observer.Run mutant = Observer.run(flow, site, change);
                    if (mutant.thrown() == null && mutant.path() == original.path()) {
                        report.println("mutant " + Observer.place(site) + differences(original, mutant));
                    }
                }
            }
        }
        // A mutant that threw may have left threads behind.
        System.exit(0);
    }

    private static String differences(Observer.Run original, Observer.Run mutant) {
        StringBuilder places = new StringBuilder();
        original.outputs().forEach((place, output) -> {
            if (!output.equals(mutant.outputs().get(place))) {
                places.append(' ').append(place);
            }
        });
        return places.toString();
    }

    private static final class RewritingLoader extends ClassLoader {
        @Override
        protected synchronized Class<?> loadClass(String name, boolean resolves) throws ClassNotFoundException {
            if (!name.startsWith("flows.")) {
                return super.loadClass(name, resolves);
            }
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            try (InputStream file = getResourceAsStream(name.replace('.', '/') + ".class")) {
                byte[] rewritten = Rewriter.rewrite(file.readAllBytes());
                return defineClass(name, rewritten, 0, rewritten.length);
            } catch (IOException cause) {
                throw new ClassNotFoundException(name, cause);
            }
        }
    }
}

package script;

import org.mozilla.javascript.Context;
import org.mozilla.javascript.Scriptable;

/** Runs a script in Rhino's interpreter, whose dispatch method is just under the size that HotSpot still compiles. */
public final class Main {
    private static final String SCRIPT = """
            function Route(from, to, length) { this.from = from; this.to = to; this.length = length; }

            function network(towns, seed) {
                var routes = [];
                for (var i = 0; i < 4 * towns; i++) {
                    seed = (seed * 1103 + 12345) % 65536;
                    routes.push(new Route("town" + i % towns, "town" + seed % towns, 1 + seed % 97));
                }
                return routes;
            }

            function distances(routes) {
                var best = { town0: 0 };
                for (var changed = true; changed;) {
                    changed = false;
                    routes.forEach(function (route) {
                        var reached = best[route.from] + route.length;
                        if (route.from in best && !(best[route.to] <= reached)) {
                            best[route.to] = reached;
                            changed = true;
                        }
                    });
                }
                return best;
            }

            function fibonacci(n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

            var checksum = 0;
            for (var round = 0; round < rounds; round++) {
                var best = distances(network(200, round));
                for (var town in best) checksum = (checksum * 31 + best[town] + town.length) % 1000003;
                checksum += fibonacci(15);
            }
            checksum;
            """;

    private Main() {}

    /** The argument is a scale, which repeats the work. */
    public static void main(String[] args) {
        int scale = args.length == 0 ? 1 : Integer.parseInt(args[0]);
        try (Context context = Context.enter()) {
            context.setOptimizationLevel(-1);
            Scriptable scope = context.initStandardObjects();
            scope.put("rounds", scope, 40 * scale);
            Object checksum = context.evaluateString(scope, SCRIPT, "routes.js", 1, null);
            System.out.println(Context.toString(checksum));
        }
    }
}

package tracing;

import java.util.ArrayList;
import java.util.List;
import org.aspectj.lang.JoinPoint;

/** Records the join points that a sub-aspect selects. */
abstract aspect Tracer {
    declare precedence: RunCost, History, Tracer+, Lifecycle, ScopeUse, FieldWrites;

    private final List<String> events = new ArrayList<>();
    private int depth;
    private int deepest;
    private int roots;

    abstract pointcut traced();

    pointcut outermost(): traced() && !cflowbelow(traced());

    abstract String describe(JoinPoint point);

    before(): outermost() {
        roots++;
    }

    before(): traced() {
        depth++;
        deepest = Math.max(deepest, depth);
        events.add(depth + ":" + describe(thisJoinPoint));
    }

    after(): traced() {
        depth--;
    }

    String summary() {
        return events.size() + " events, " + roots + " outermost, " + deepest + " deep";
    }

    String first(int count) {
        return String.join(" ", events.subList(0, count));
    }
}

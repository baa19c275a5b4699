package tracing;

import java.util.ArrayList;
import java.util.List;

/** The join points of construction and of exception handling. */
aspect Lifecycle {
    private final List<String> caught = new ArrayList<>();
    private int classes;
    private int requested;
    private int begun;
    private int constructors;
    private int finished;

    after(): staticinitialization(Literal || Variable || Operation) {
        classes++;
    }

    before(): call(Expression+.new(..)) {
        requested++;
    }

    before(): preinitialization(Literal.new(..)) {
        begun++;
    }

    before(): execution((Literal || Scope).new(..)) {
        constructors++;
    }

    after() returning: initialization((Literal || Variable || Operation).new(..)) {
        finished++;
    }

    before(RuntimeException problem): handler(RuntimeException+) && args(problem) && within(Calculator) {
        String method = thisEnclosingJoinPointStaticPart.getSignature().getName();
        caught.add(problem.getClass().getSimpleName() + " in " + method);
    }

    String summary() {
        return finished + " of " + requested + " nodes in " + classes + " classes, "
            + begun + " literals, " + constructors + " constructor bodies";
    }

    String caught() {
        return String.join(", ", caught);
    }
}

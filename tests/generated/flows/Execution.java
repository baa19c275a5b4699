package flows;

import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.List;

/** One run of a flow, by reflection and with no agent. It ends early if a step throws. */
final class Execution {
    /** The callbacks that a step ran, and the first step that gave its result, if that has a state. */
    private record Way(int callbacks, int identity) {}

    final List<Object> results = new ArrayList<>();
    private final List<Way> ways = new ArrayList<>();
    Throwable thrown;

    /** The step at `mutated` gives its other value if it is a constant, and is left out if it is a call. -1 is none. */
    Execution(List<Step> steps, int mutated) {
        Parts.reset();
        try {
            for (Step step : steps) {
                Parts.path = 0;
                boolean isMutated = results.size() == mutated;
                Object other = step instanceof Step.Constant constant ? constant.other() : null;
                Object result = isMutated ? other : step.run(results);
                ways.add(new Way(Parts.path, identityOf(result)));
                results.add(result);
            }
        } catch (InvocationTargetException exception) {
            thrown = exception.getCause();
        }
    }

    static boolean isValue(Object value) {
        return value == null || value instanceof String || value instanceof Boolean || value instanceof Character
            || value instanceof Number && value.getClass().getName().matches("java\\.(lang|math)\\..*");
    }

    private int identityOf(Object result) {
        for (int earlier = 0; earlier < results.size() && !isValue(result); earlier++) {
            if (results.get(earlier) == result) {
                return earlier;
            }
        }
        return isValue(result) ? -1 : results.size();
    }

    /**
     * The positions of the outputs that differ in `mutant`, and that therefore depend on the step that it changed.
     *
     * <p>A dynamic slice rightly holds nothing that did not happen. So the comparison ends where the mutant takes
     * another way: where it runs other callbacks, gets hold of another object, or throws or fails to. That step's own
     * result still counts.
     */
    List<Integer> outputsChangedIn(Execution mutant, List<Step> steps, int mutated) {
        List<Integer> changed = new ArrayList<>();
        for (int position = mutated; position < mutant.results.size(); position++) {
            boolean differs = steps.get(position) instanceof Step.Show show
                && show.shown() != mutated
                && !results.get(position).equals(mutant.results.get(position));
            if (differs && !throwsAnother(mutant, steps, position - 1)) {
                changed.add(position);
            }
            if (position > mutated && hasLeftTheWay(mutant, steps, position - 1, mutated)
                || hasLeftTheWay(mutant, steps, position, mutated) && !showsResultOf(steps, position)) {
                break;
            }
        }
        return changed;
    }

    private boolean hasLeftTheWay(Execution mutant, List<Step> steps, int position, int mutated) {
        boolean fails = steps.get(position) instanceof Step.Call call && call.fails();
        boolean failsOtherwise = fails && !results.get(position).equals(mutant.results.get(position));
        return position != mutated && (failsOtherwise || !ways.get(position).equals(mutant.ways.get(position)));
    }

    /** Then it has failed a check that the original passed, and an exception that was not thrown is no dependence. */
    private static boolean throwsAnother(Execution mutant, List<Step> steps, int position) {
        return steps.get(position) instanceof Step.Call call
            && call.fails()
            && !Step.Call.NO_EXCEPTION.equals(mutant.results.get(position));
    }

    private static boolean showsResultOf(List<Step> steps, int position) {
        return position + 1 < steps.size()
            && steps.get(position + 1) instanceof Step.Show show
            && show.shown() == position;
    }
}

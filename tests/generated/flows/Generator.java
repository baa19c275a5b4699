package flows;

import java.lang.invoke.MethodType;
import java.lang.reflect.Executable;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collector;
import java.util.stream.IntStream;

/** Grows one flow at random. It runs each new call, and takes it back if it does not work. */
final class Generator {
    private static final int CALLS = 9;
    private static final int ATTEMPTS = 60;
    /** How deep the calls may go that make the operands of a call. */
    private static final int DEPTH = 3;

    private final Api api;
    private final Random random;
    private final List<Step> steps = new ArrayList<>();
    private List<Object> results = new ArrayList<>();

    /** An operand could not be made, or a call threw. */
    private static final class Unfit extends Exception {
        private static final long serialVersionUID = 1;
    }

    Generator(Api api, long seed) {
        this.api = api;
        this.random = new Random(seed);
    }

    List<Step> flow() {
        for (int attempt = 0, calls = 0; attempt < ATTEMPTS && calls < CALLS; attempt++) {
            int size = steps.size();
            try {
                addCall();
                calls++;
            } catch (Unfit unfit) {
                takeBack(size);
            }
        }
        for (int position : withState()) {
            int size = steps.size();
            try {
                show(position);
            } catch (Unfit unfit) {
                takeBack(size);
            }
        }
        return steps;
    }

    private void takeBack(int size) {
        steps.subList(size, steps.size()).clear();
        results = new Execution(steps, -1).results;
    }

    private List<Integer> withState() {
        return IntStream.range(0, steps.size())
            .filter(position -> !Execution.isValue(results.get(position)))
            .boxed()
            .toList();
    }

    /** Most calls work on something that the flow has already, and more often on something recent. */
    private void addCall() throws Unfit {
        List<Integer> known = withState();
        if (known.isEmpty() || random.nextInt(12) == 0) {
            call(pick(random.nextBoolean() ? api.parts : api.methods), -1, DEPTH);
            return;
        }
        int subject = known.get(Math.max(random.nextInt(known.size()), random.nextInt(known.size())));
        int choice = random.nextInt(10);
        List<Executable> fitting = new ArrayList<>(choice == 0 ? api.parts : api.methods);
        fitting.removeIf(method -> choice > 3
            ? !Api.hasReceiver(method) || !method.getDeclaringClass().isInstance(results.get(subject))
            : List.of(method.getParameterTypes()).stream()
                .noneMatch(type -> fits(subject, type) && (choice == 3 || type != Object.class)));
        call(pick(fitting), subject, DEPTH);
    }

    /** `subject` is an earlier result that it must take, or -1. */
    private int call(Executable method, int subject, int depth) throws Unfit {
        List<Integer> operands = new ArrayList<>();
        for (Class<?> type : Api.operandTypes(method)) {
            boolean takesSubject = subject >= 0 && !operands.contains(subject) && fits(subject, type);
            operands.add(takesSubject ? subject : operand(type, depth));
        }
        int position = steps.size();
        Step.Call call = new Step.Call(method, operands, false);
        Throwable thrown = add(call);
        if (thrown != null) {
            // A few calls that fail stay, but not those whose operands are merely of the wrong class.
            boolean isNonsense = thrown instanceof Error || thrown instanceof ClassCastException;
            if (depth < DEPTH || random.nextInt(4) > 0 || isNonsense) {
                throw new Unfit();
            }
            takeBack(position);
            call = new Step.Call(method, operands, true);
            add(call);
        }
        if (call.hasResult() && depth == DEPTH) {
            show(position);
        }
        return position;
    }

    private Throwable add(Step step) {
        steps.add(step);
        try {
            results.add(step.run(results));
            return null;
        } catch (java.lang.reflect.InvocationTargetException exception) {
            return exception.getCause();
        }
    }

    private void show(int position) throws Unfit {
        Object value = results.get(position);
        if (isData(value) && add(new Step.Show(position, value != null && value.getClass().isArray())) != null) {
            throw new Unfit();
        }
    }

    /** Whether it makes sense as an element. The text of anything else may hold an address. */
    private static boolean isData(Object value) {
        try {
            return value == null
                || value.getClass().isArray()
                || !(value instanceof Collector)
                    && value.getClass().getMethod("toString").getDeclaringClass() != Object.class;
        } catch (NoSuchMethodException impossible) {
            throw new AssertionError(impossible);
        }
    }

    private boolean fits(int position, Class<?> type) {
        Object value = results.get(position);
        return type.isInstance(value) && (type != Object.class || isData(value));
    }

    private int operand(Class<?> type, int depth) throws Unfit {
        List<Integer> known = new ArrayList<>(withState());
        known.removeIf(position -> !fits(position, type));
        boolean canBeValue = type.isPrimitive() || type.isAssignableFrom(String.class);
        if (!known.isEmpty() && random.nextInt(10) < (canBeValue ? 3 : 7)) {
            return pick(known);
        }
        if (canBeValue && (type != Object.class || depth == 0 || random.nextInt(4) > 0)) {
            add(constant(type));
            return steps.size() - 1;
        }
        if (depth == 0) {
            throw new Unfit();
        }
        List<Executable> makers = new ArrayList<>(api.parts);
        makers.removeIf(maker -> !type.isAssignableFrom(Api.resultType(maker)));
        if (makers.isEmpty() || type != Object.class && random.nextInt(3) == 0) {
            makers = new ArrayList<>(api.methods);
            makers.removeIf(maker -> !type.isAssignableFrom(Api.resultType(maker)));
        }
        int made = call(pick(makers), -1, depth - 1);
        if (!fits(made, type)) {
            throw new Unfit();
        }
        return made;
    }

    /**
     * Elements come from a few values, so that they are often equal. A mutant's is equal to none: as a key it would
     * otherwise replace an entry that the original left alone.
     */
    private Step constant(Class<?> type) {
        int number = random.nextInt(4);
        int fresh = (100 + steps.size()) * (random.nextBoolean() ? 1 : -1);
        if (type == Object.class && random.nextInt(3) > 0) {
            return new Step.Constant(Integer.class, number, fresh);
        }
        if (!type.isPrimitive()) {
            return new Step.Constant(String.class, List.of("a", "i b", "1,a 2", "%s").get(number), "z" + fresh);
        }
        return new Step.Constant(type, primitive(type, number), primitive(type, number + 1));
    }

    private static Object primitive(Class<?> type, int number) {
        return switch (MethodType.methodType(type).descriptorString().charAt(2)) {
            case 'Z' -> number % 2 == 0;
            case 'C' -> (char) ('a' + number);
            case 'B' -> (byte) number;
            case 'S' -> (short) number;
            case 'J' -> (long) number;
            case 'F' -> (float) number;
            case 'D' -> (double) number;
            default -> number;
        };
    }

    private <T> T pick(List<T> choices) throws Unfit {
        if (choices.isEmpty()) {
            throw new Unfit();
        }
        return choices.get(random.nextInt(choices.size()));
    }
}

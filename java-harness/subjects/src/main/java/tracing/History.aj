package tracing;

aspect History perthis(execution(int Calculator.run(..))) {
    private String last;

    before(String text): execution(int Calculator.run(..)) && args(text, ..) {
        last = text;
    }

    String last() {
        return last;
    }
}

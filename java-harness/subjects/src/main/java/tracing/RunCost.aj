package tracing;

aspect RunCost percflow(call(int Calculator.run(..))) {
    private static int most;

    private int tokens;

    after() returning: call(String Lexer.next()) {
        tokens++;
        most = Math.max(most, tokens);
    }

    static int most() {
        return most;
    }
}

package tracing;

class Calculator {
    static final int MALFORMED = -1;
    static final int UNDEFINED = -2;

    int run(String text, Scope scope) {
        try {
            Expression expression = new Parser(new Lexer(text)).parse();
            return expression.evaluate(scope);
        } catch (IllegalArgumentException malformed) {
            return MALFORMED;
        } catch (ArithmeticException undefined) {
            return UNDEFINED;
        }
    }
}

package tracing;

class Parser {
    private final Lexer lexer;
    private String token;

    Parser(Lexer lexer) {
        this.lexer = lexer;
        token = lexer.next();
    }

    Expression parse() {
        Expression whole = sum();
        expect("");
        return whole;
    }

    private Expression sum() {
        Expression left = product();
        while (token.equals("+") || token.equals("-")) {
            char operator = advance().charAt(0);
            left = new Operation(operator, left, product());
        }
        return left;
    }

    private Expression product() {
        Expression left = atom();
        while (token.equals("*") || token.equals("/")) {
            char operator = advance().charAt(0);
            left = new Operation(operator, left, atom());
        }
        return left;
    }

    private Expression atom() {
        String first = advance();
        if (first.equals("(")) {
            Expression nested = sum();
            expect(")");
            return nested;
        }
        if (first.isEmpty() || !Character.isLetterOrDigit(first.charAt(0))) {
            throw new IllegalArgumentException("no operand");
        }
        if (Character.isDigit(first.charAt(0))) {
            return new Literal(first);
        }
        return new Variable(first);
    }

    private void expect(String wanted) {
        if (!advance().equals(wanted)) {
            throw new IllegalArgumentException("unbalanced input");
        }
    }

    private String advance() {
        String current = token;
        token = lexer.next();
        return current;
    }
}

package tracing;

class Operation implements Expression {
    private final char operator;
    private final Expression left;
    private final Expression right;

    Operation(char operator, Expression left, Expression right) {
        this.operator = operator;
        this.left = left;
        this.right = right;
    }

    @Override
    public int evaluate(Scope scope) {
        int a = left.evaluate(scope);
        int b = right.evaluate(scope);
        switch (operator) {
            case '+':
                return a + b;
            case '-':
                return a - b;
            case '*':
                return a * b;
            default:
                return a / b;
        }
    }
}

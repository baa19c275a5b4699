package tracing;

class Literal implements Expression {
    private final int value;

    Literal(String digits) {
        this(Integer.parseInt(digits));
    }

    Literal(int value) {
        this.value = value;
    }

    @Override
    public int evaluate(Scope scope) {
        return value;
    }
}

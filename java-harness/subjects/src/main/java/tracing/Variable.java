package tracing;

class Variable implements Expression {
    private final String name;

    Variable(String name) {
        this.name = name;
    }

    @Override
    public int evaluate(Scope scope) {
        return scope.lookUp(name);
    }
}

package billing;

abstract class Link {
    final Call call;
    final Subscriber callee;

    Link(Call call, Subscriber callee) {
        this.call = call;
        this.callee = callee;
    }

    void open() {
        callee.pickUp();
    }

    void close() {
        callee.putDown();
    }

    @Override
    public String toString() {
        return call.caller.name + " to " + callee.name;
    }
}

package billing;

class BusyException extends RuntimeException {
    private static final long serialVersionUID = 1;

    BusyException(Subscriber subscriber) {
        super(subscriber.name + " is busy");
    }
}

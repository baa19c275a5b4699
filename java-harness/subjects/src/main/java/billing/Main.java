package billing;

/** A morning at a telephone exchange, timed and billed by aspects. */
public class Main {
    public static void main(String[] args) {
        Exchange exchange = new Exchange();
        Subscriber bakery = exchange.subscribe("bakery", 20);
        Subscriber mill = exchange.subscribe("mill", 20);
        Subscriber farm = exchange.subscribe("farm", 31);
        Subscriber harbour = exchange.subscribe("harbour", 47);
        bakery.grantFreeMinutes(3);

        Call order = exchange.dial(bakery, mill);
        exchange.pass(250);
        order.hangUp();

        Call conference = exchange.dial(mill, farm);
        exchange.pass(90);
        conference.invite(harbour);
        exchange.pass(30);
        try {
            exchange.dial(bakery, farm);
        } catch (BusyException busy) {
            System.out.println("refused: " + busy.getMessage());
        }
        exchange.pass(100);
        conference.hangUp();

        Call delivery = exchange.dial(harbour, bakery);
        exchange.pass(61);
        delivery.hangUp();

        System.out.println("bakery talked for " + bakery.secondsTalked() + " s");
        System.out.println("mill talked for " + mill.secondsTalked() + " s");
        System.out.println("farm talked for " + farm.secondsTalked() + " s");
        System.out.println("bakery owes " + bakery.owed());
        System.out.println("mill owes " + mill.owed());
        System.out.println("harbour owes " + harbour.owed());
        System.out.println("the conference cost " + conference.owed());
        System.out.println("dearest link: " + Statistics.aspectOf().dearest());
        System.out.println("attempts: " + Statistics.aspectOf().attempts());
        System.out.println("subscribers: " + exchange.size());
    }
}

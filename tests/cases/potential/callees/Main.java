package callees;

/** Fields that a skipped arm could have written, itself or through the methods that it calls. */
public class Main {
    interface Rule {
        void apply(Cart cart);
    }

    static final class Cart {
        static int sold;
        int total;
        int weight;
        Cart gift;

        void discount(int by) {
            reduce(by);
        }

        void reduce(int by) {
            if (by > 0) {
                total--;
                reduce(by - 1);
            }
        }

        void weigh() {
            weight++;
        }

        void sell(boolean isOpen) {
            if (!isOpen) {                      //@ +counted
                return;
            }
            sold++;
        }
    }

    static final class Halving implements Rule {
        @Override
        public void apply(Cart cart) {
            cart.total /= 2;
        }
    }

    public static void main(String[] args) {
        boolean no = args.length > 0;
        Cart mine = new Cart(), yours = new Cart();
        mine.gift = new Cart();
        Rule rule = new Halving();
        if (no) mine.discount(3);               //@ +mine -yours -gift
        if (no) mine.weigh();                   //@ -mine -yours -gift
        if (no) rule.apply(yours);              //@ -mine +yours -gift
        if (no) mine.gift.total = 1;            //@ -mine -yours +gift
        if (no) new Cart().discount(1);         //@ -mine -yours -gift
        System.out.println(mine.total);         //@ ?mine --deps potential
        System.out.println(yours.total);        //@ ?yours --deps potential
        System.out.println(mine.gift.total);    //@ ?gift --deps potential

        Cart[] all = {mine, yours};
        if (no) all[0].weight = 2;              //@ -any
        yours.weight = 1;                       //@ +any
        if (no) all[1].weigh();                 //@ +any
        System.out.println(yours.weight);       //@ ?any --deps potential

        boolean isOpen = false;                 //@ +counted
        mine.sell(isOpen);
        System.out.println(Cart.sold);          //@ ?counted --deps potential
    }
}

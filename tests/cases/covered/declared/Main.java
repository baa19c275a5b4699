package declared;

/** JaCoCo puts a probe between the store that initialises a local and the start of the local's scope. */
public class Main {
    static int twice(int n) {
        return 2 * n;
    }

    public static void main(String[] args) {
        int price = 4;                          //@ +pair +total +text +chosen
        int postage = 1;                        //@ +total -pair -text
        int pair = twice(price);                //@ ?pair --var pair
        System.out.println(pair);
        long total = pair + postage;            //@ ?total --var total
        System.out.println(total);
        String text = "" + price;               //@ ?text --var text
        try {
            int chosen = price > 3 ? 1 : 2;     //@ ?chosen --var chosen
            while (twice(chosen) < 8) {
                chosen++;                       //@ -chosen
            }
        } catch (IllegalStateException e) {
            System.out.println(text);
        }
    }
}

package intertype;

/** Members that an aspect declares on classes and interfaces. */
public class Main {
    static int calls;

    public static void main(String[] args) {
        Account account = new Account();                                        //@ +start +method
        System.out.println(account.limit);                                      //@ ?start
        int amount = 5;                                                         //@ +method +body
        int ignored = 6;                                                        //@ -method -body
        account.deposit(amount, ignored);                                       //@ +method +body
        int balance = account.balance();                                        //@ +method ?method --var balance
        int opening = 7;                                                        //@ +new
        int fee = 8;                                                            //@ -new
        Account opened = new Account(opening, fee);                             //@ +new
        System.out.println(opened.number);                                      //@ ?new
        String label = "label";                                                 //@ +face
        account.rename(label);                                                  //@ +face
        opened.rename("other");                                                 //@ -face
        System.out.println(account.label());                                    //@ ?face
        System.out.println(Account.bank);                                       //@ ?static
        System.out.println(account.rank());                                     //@ ?super
        System.out.println(calls);                                              //@ ?advised
    }
}

class Base {
    int rank() {
        return 1;                                                               //@ +super
    }
}

class Account extends Base {
    int number;

    Account() {
    }

    Account(int number) {
        this.number = number;                                                   //@ +new
    }
}

interface Named {
}
